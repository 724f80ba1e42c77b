// Finds out from the headers which version of samtools sorted the inputs by name.
import { isRegularFile } from '../../base/io/paths.js';
import { openSource } from '../../base/io/sources/open-source.js';
import { throwIfAborted } from '../../base/support/abort.js';
import { NATURAL_ORDERS, type NaturalOrder, Trait } from '../../formats/bam/natural-order.js';
import { fieldOf, type Header, lineType } from '../../formats/header/header-lines.js';
import type { FilePool } from '../../pipeline/file-pool.js';
import type { NaturalOrderHints } from '../../pipeline/merge/merge-order.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input, type InputOptions } from '../../pipeline/input/input.js';
import type { Breach } from '../../pipeline/read/order-check.js';
import type { MergeSpec } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';

/** The order of the samtools that last sorted or merged a file, as its @PG lines have it. */
export function naturalOrderSuggestedBy({ lines }: Header): NaturalOrder | undefined {
  const isSorting = (line: string): boolean =>
    lineType(line) === 'PG' && fieldOf(line, 'PN') === 'samtools' && / (sort|merge) /.test(fieldOf(line, 'CL') ?? '');
  const minor = /^1\.(\d+)/.exec(fieldOf(lines.findLast(isSorting) ?? '', 'VN') ?? '')?.[1];
  if (minor === undefined) return undefined;
  return Number(minor) >= 20 ? 'samtools-1.20' : Number(minor) >= 17 ? 'samtools-1.17' : 'samtools-1.16';
}

/** Of the orders that the headers suggest, the oldest counts. */
export function naturalOrderHintsOf(
  { options: { naturalOrder, reference, ignoreEOF }, sources, contigTable }: MergeSpec,
  suggestions: ReadonlySet<NaturalOrder | undefined>,
  { pool, signal }: RunContext,
): NaturalOrderHints {
  const lookAhead = async (): Promise<Breach[]> => {
    for (const { path } of sources.filter(({ path }) => isRegularFile(path))) {
      const telling = await firstTellingNames(
        path,
        { reference, newNameOf: contigTable?.newNameOf, ignoreEOF, signal },
        pool,
      );
      if (telling) return [telling];
    }
    return [];
  };
  return { stated: naturalOrder, suggested: NATURAL_ORDERS.find((order) => suggestions.has(order)), lookAhead };
}

async function firstTellingNames(path: string, options: InputOptions, pool: FilePool): Promise<Breach | undefined> {
  const { input } = await Input.open(await openSource(path, options), options);
  const readSettings = { order: 'queryname', onlyCounts: true, foreignMates: input.format === 'sam' } as const;
  const reader = new BatchReader(input, readSettings, pool);
  try {
    for (let batch; (batch = await reader.next(pool.size)); throwIfAborted(options.signal)) {
      batch.buffer.release();
      const telling = reader.breaches.find(({ trait }) => trait & Trait.EitherZeros);
      if (telling) return telling;
    }
    return undefined;
  } finally {
    await reader.settle();
    await input.close();
  }
}
