import { serveTasks } from './threads/thread-pool.js';
import { FILE_TASKS } from './file-pool.js';

serveTasks(FILE_TASKS);
