import { serveTasks } from './threads/thread-pool.js';
import { fileTasks } from './file-pool.js';

serveTasks(fileTasks());
