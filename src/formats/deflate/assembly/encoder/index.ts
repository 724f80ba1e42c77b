export { PACKED, PLAIN } from './buffers';
export { addSection, startStream } from './encoder';
