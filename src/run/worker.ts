import { serveTasks } from '../pipeline/threads/thread-pool.js';
import { fileTasks } from '../pipeline/file-pool.js';
import { stampBatch } from '../pipeline/regroup/stamp.js';

serveTasks(fileTasks(stampBatch));
