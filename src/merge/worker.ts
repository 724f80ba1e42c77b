import { serveTasks } from '../bgzf/thread-pool.js';
import { fileTasks } from '../files/tasks.js';
import { stampBatch } from '../read-groups/stamp.js';

serveTasks(fileTasks(stampBatch));
