import { serveTasks } from '../bgzf/thread-pool.js';
import { fileTasks } from './tasks.js';

serveTasks(fileTasks());
