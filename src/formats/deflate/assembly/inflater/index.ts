export { PACKED, PLAIN } from './buffers';
export { FOLDED, foldMessage } from './crc-folding';
export { inflate } from './inflater';
