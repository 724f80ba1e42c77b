import assert from 'node:assert';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { planCohort, readList } from '../../../dist/index.js';
import { readRegionFile } from '../../../dist/formats/indexes/region-file.js';
import { headerOfLines } from '../../../dist/formats/header/header-lines.js';
import { mutate } from '../../support/mutation';
import { HEADER } from '../../support/records';
import { unlessRefused } from '../refusal';

export function targets({ folder }) {
  for (const name of ['a.bam', 'b.bam']) writeFileSync(join(folder, name), '');
  const mutated = (random, name, text) => {
    writeFileSync(join(folder, name), mutate(random, text));
    return join(folder, name);
  };
  return {
    list: async (random) => {
      const text = 'BAM,ID,SM,DT,DS\na.bam,one,007,31 Jan 2024,"x, y"\n# note\nb.bam,two,007,2024/01/31\n';
      const list = await unlessRefused(readList(mutated(random, 'rg.tsv', text.replaceAll(',', random.pick(',;\t')))));
      assert(
        !list?.rows.some(({ fields }) => /\p{Cc}/u.test(Object.values(fields).join())),
        'a value could forge a field',
      );
      return list !== undefined;
    },

    config: async (random) => {
      const config = mutated(random, 'samples.tsv', 'sample\tBAM\tcentre\nS1\ta.bam\tKCG\nS2  b.bam  KCG  2a\n');
      const plan = await unlessRefused(planCohort({ config, outDir: 'out', perSample: random.chance(0.5) }));
      assert(!plan?.units.some(({ output }) => !/^out\/[^/]+$/.test(output)), 'an output is outside its folder');
      return plan !== undefined;
    },

    regions: async (random) => {
      const [name, text] = random.pick([
        ['r.txt', 'chr1:1,000-2,000\n{chr2}:5\n*\nchrM\n'],
        ['r.bed', 'track name=x\nchr1\t10\t20\tgene\nchr2 0 5\n'],
      ]);
      const { references } = headerOfLines(HEADER, 'header');
      const regions = await unlessRefused(readRegionFile(mutated(random, name, text), references));
      assert(!regions?.some(({ start, end }) => !(start >= 0 && end >= start)), 'a region is backwards');
      return regions !== undefined;
    },
  };
}
