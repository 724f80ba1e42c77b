export { PACKED, PLAIN } from './buffers';
export { deflate } from './encoder';
export { FIRST_RECORD } from './layout';
