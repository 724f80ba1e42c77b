import { viewOf } from '../../base/support/bytes.js';
import { virtualOffset } from '../bgzf/virtual-offset.js';
import { type IndexFormat, summaryBin } from './index-format.js';

/** Changes an uncompressed index of our own for a file whose records have all moved by `bytes`. */
export function shiftOffsets(index: Uint8Array, format: IndexFormat, depth: number, bytes: number): void {
  const view = viewOf(index);
  const distance = virtualOffset(bytes, 0);
  let at = format === 'csi' ? 16 : 4;
  const count = (): number => view.getUint32((at += 4) - 4, true);
  const shift = (offsets: number): void => {
    for (const end = at + 8 * offsets; at < end; at += 8)
      view.setBigUint64(at, view.getBigUint64(at, true) + distance, true);
  };
  for (let contigs = count(); contigs > 0; contigs--) {
    for (let bins = count(); bins > 0; bins--) {
      const isSummary = count() === summaryBin(depth);
      if (format === 'csi' && isSummary) at += 8;
      else if (format === 'csi') shift(1);
      const offsets = 2 * count();
      // The summary's second pair counts reads.
      shift(isSummary ? 2 : offsets);
      if (isSummary) at += 8 * (offsets - 2);
    }
    if (format === 'bai') shift(count());
  }
}
