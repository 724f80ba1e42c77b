import { mergeBam } from '../../dist/index.js';
import { HEADER, record, tagOf } from './records';

/** An @RG line from `ID:a SM:S`. */
export const rg = (fields) => `@RG\t${fields.replaceAll(' ', '\t')}`;

/** Writes a SAM file with these @RG lines, and a read for each ID. Undefined gives a read without a group. */
export function grouped(at, name, lines, ids, header = HEADER) {
  const reads = ids.map((id, index) =>
    record({
      name: `M:1:FC:1:1:1:${index}`,
      position: index + 1,
      tags: ['NM:i:1', ...(id ? [`RG:Z:${id}`] : []), 'XS:i:2'],
    }),
  );
  return at.sam(name, reads, [...header, ...lines.map(rg)]);
}

/** Runs the library on bare names. Gives the output's @RG lines as `rg` takes them, and each read's ID. */
export async function regrouped(at, names, options = {}) {
  const output = at.path('out.bam');
  const report = await mergeBam({
    files: names.map(at.path),
    output,
    overwrite: true,
    verify: true,
    threads: 1,
    ...options,
  });
  const { header, records } = await at.read('out.bam');
  return {
    lines: header.filter((line) => line.startsWith('@RG')).map((line) => line.slice(4).replaceAll('\t', ' ')),
    ids: records.map((line) => tagOf(line, 'RG')),
    warnings: report.warnings.join('\n'),
    ...{ header, records, report },
  };
}
