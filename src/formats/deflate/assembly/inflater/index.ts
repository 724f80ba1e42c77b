export { PACKED, PACKED_BYTES, PLAIN, PLAIN_BYTES } from './buffers';
export { crc32 } from './crc';
export { inflateStreams, STREAMS } from './inflater';
