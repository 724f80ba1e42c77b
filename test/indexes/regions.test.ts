import { copyFileSync } from 'node:fs';
import { expect } from 'vitest';
import { buildRecords, HEADER, naiveMerge, overlapping, record, sequenceLines } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const inputs = [1, 2].map((seed) => buildRecords(seed, 8000));
const merged = naiveMerge(inputs);

function within(...regions) {
  const taken = new Set(regions.flatMap((region) => overlapping(merged, ...region)));
  return naiveMerge(inputs.map((records) => records.filter((line) => taken.has(line))));
}

test.for([undefined, 'bai', 'csi'])(
  'each read comes once, for regions in any order, with index %s',
  async (index, { at }) => {
    await at.bam('a.bam', inputs[0], HEADER, { index });
    await at.bam('b.bam', inputs[1], HEADER, { index });
    const { records, warnings } = at.merged(
      '-i a.bam -i b.bam -r *,chr2:400000,chr1:70000-90000,chrM,chr1:60000-75000,chr1:91000-91000',
    );
    expect(records).toEqual(
      within(['*'], ['chr2', 400_000], ['chr1', 60_000, 90_000], ['chrM'], ['chr1', 91_000, 91_000]),
    );
    expect(warnings).toEqual([]);
  },
);

test.skipIf(!hasSamtools).for(['-b', '-c'])('an index from samtools index %s serves too', async (kind, { at }) => {
  for (const [index, name] of ['a.bam', 'b.bam'].entries()) {
    await at.bam(name, inputs[index]);
    at.samtools(`index ${kind} ${name}`);
  }
  expect(at.merged('-i a.bam -i b.bam -r chr2:1000-200000,*')).toMatchObject({
    records: within(['chr2', 1000, 200_000], ['*']),
    warnings: [],
  });
});

test('an index of another file is passed over with a warning, and loses no read', async ({ at }) => {
  await at.bam('old.bam', inputs[0].slice(0, 1000), HEADER, { index: true });
  await at.bam('a.bam', inputs[0]);
  copyFileSync(at.path('old.bam.bai'), at.path('a.bam.bai'));
  at.sam('b.sam', inputs[1]);
  const warnings = [expect.stringContaining('a.bam.bai does not match a.bam')];
  expect(at.merged('-i a.bam -i b.sam -r chr2')).toMatchObject({ records: within(['chr2']), warnings });
});

test.for([
  ['regions.txt', '\ufeff# targets\r\nchr2:1001-50000\r\n\r\n chr1:1-20000 \r\n'],
  ['regions.bed', 'track name=targets\nchr2\t1000\t50000\tgene\nchr1\t0\t20000\n'],
  ['regions.BED', 'chrom,start,end\nchr2,1000,50000\nchr1,0,20000\n'],
])('%s is read as its kind', ([name, contents], { at }) => {
  inputs.forEach((records, index) => at.sam(`${index}.sam`, records));
  at.write(name, contents);
  expect(at.merged(`-i 0.sam -i 1.sam -R ${name}`).records).toEqual(
    within(['chr1', 1, 20_000], ['chr2', 1001, 50_000]),
  );
});

test("both ends count, and a contig's name may hold colons", ({ at }) => {
  const contig = 'HLA-A*01:01:01';
  const reads = [96, 97, 110, 111].map((position) => record({ contig, position }));
  at.sam('a.sam', reads, sequenceLines({ [contig]: 3000 }));
  at.sam('b.sam', [], sequenceLines({ [contig]: 3000 }));
  expect(at.merged(`-i a.sam -i b.sam -r ${contig}`).records).toEqual(reads);
  expect(at.merged(`-i a.sam -i b.sam -r ${contig}:100-110`).records).toEqual(reads.slice(1, 3));
});

test.for([
  ['1', 'no contig "1". Did you mean "chr1"?'],
  ['MT:1-5', 'Did you mean "chrM"?'],
  ['chr1:9-5', 'ends before it starts'],
  ['chr1:1,000-2,000', 'without commas'],
  ['chr1:x', 'is not a region'],
])('the region %s is refused', ([region, words], { at }) => {
  at.sam('a.sam', []);
  expect(at.refuse(`-i a.sam -i a.sam -o x.bam -r ${region}`)).toContain(words);
});
