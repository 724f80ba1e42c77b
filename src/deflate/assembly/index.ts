export { PACKED, PLAIN } from './buffers';
export { deflate } from './encoder';
export { inflate } from './inflater';
export { FIRST_RECORD } from './layout';
