// For each option: a value, inputs that need it, and how to see that it has taken effect.
import { record, sequenceLines, SORTED } from '../support/records';

const groupLine = (id, sample, ...more) => ['@RG', `ID:${id}`, `SM:${sample}`, 'LB:lib', ...more].join('\t');

/** The input with this number, which has just the faults that the `given` options are for. */
export function inputFor(given, number) {
  const first = given.has('renameContigs') ? 'one' : 'chr1';
  const differences = [given.has('ignorePI') && `PI:${number}`, given.has('keepRG') && `DS:${number}`].filter(Boolean);
  const hasTwoSamples = given.has('selectRG') || given.has('split');
  const header = [
    SORTED,
    ...sequenceLines({ [first]: 100, chr2: 100 }),
    groupLine('g', given.has('sample') || given.has('renameSamples') ? 'old' : 'S', ...differences),
    ...(hasTwoSamples ? [groupLine('other', 'T')] : []),
    ...(given.has('dropRG') ? [groupLine('unused', 'S')] : []),
    `@PG\tID:bwa\tCL:bwa ${number}`,
    ...(given.has('headers') ? [`@CO\tinput ${number}`] : []),
  ];
  const groups = [
    'g',
    given.has('defaultRG') ? undefined : 'g',
    given.has('declareRG') ? 'undeclared' : 'g',
    hasTwoSamples ? 'other' : 'g',
    'g',
  ];
  const reads = groups.map((group, index) => {
    const prefix = given.has('unknownLane') && index === 4 ? 'z' : given.has('namePattern') ? 'FC_1_' : 'M:1:FC:1:1:';
    const tags = [...(group ? [`RG:Z:${group}`] : []), 'PG:Z:bwa', 'CB:Z:AC', 'XT:i:1'];
    // Both orders hold within an input, and they differ between inputs.
    const place = { contig: index < 4 ? first : 'chr2', position: 10 * index + 9 - number };
    return record({ name: `${prefix}${index}:${number}`, qualities: 'IIII', ...place, tags });
  });
  return { header, reads: given.has('sort') ? reads.toReversed() : reads };
}

export const TABLES = {
  'rg.tsv': 'BAM\tID\tSM\n1.bam\tlisted1\tS\n2.bam\tlisted2\tS\n',
  'paths.txt': '3.bam\n',
  'edits.tsv': 'OLD\tPM\ng\tedited\n',
  'samples.tsv': 'S\t1.bam\nS\t2.bam\n',
  'names.tsv': 'one\tchr1\n',
  'more.sam': '@CO\tmore\n',
  'clusters.csv': 'AC,one\n',
  'regions.txt': 'chr1\n',
  'ref.fa': ['chr1', 'chr2'].map((name) => `>${name}\n${'ACGT'.repeat(25)}\n`).join(''),
};

const linesOf = ({ header }, type) => header.filter((line) => line.startsWith(`@${type}`));
const everyRead = (pattern) => (run) => run.records.every((line) => pattern.test(line));
const everyGroup = (pattern) => (run) => linesOf(run, 'RG').every((line) => pattern.test(line));
const inHeader = (pattern) => (run) => run.header.some((line) => pattern.test(line));
const notInHeader = (pattern) => (run) => !inHeader(pattern)(run);
const besideOutputs = (ending) => (run) => run.outputs.every(({ path }) => run.has(path + ending));
const readsThirdInput = ({ inputs }) => inputs.some((path) => path.endsWith('3.bam'));
/** The inputs are such that the run fails without the option. */
const succeeds = () => true;
/** The effect needs larger inputs or an earlier run, and the option's own tests show it. */
const UNSEEN = undefined;

function isAscending(records, keyOf) {
  const keys = records.map((line) => keyOf(line.split('\t')));
  return keys.every((key, index) => index === 0 || keys[index - 1] <= key);
}

/** By flag: its value, with `@` for the workspace, and a test of the run. A later word may override `--out`. */
export const CASES = {
  in: ['@3.bam', readsThirdInput],
  inList: ['@paths.txt', readsThirdInput],
  mode: ['flowcell-lane', everyRead(/RG:Z:(FC\.1\.|U)/)],
  list: ['@rg.tsv', everyRead(/RG:Z:listed/)],
  reference: ['@ref.fa', UNSEEN],
  ignoreEOF: ['', succeeds],
  readGroup: ['ID:new\tSM:S', everyRead(/RG:Z:new/)],
  defaultRG: ['ID:rest\tSM:S', everyRead(/RG:Z:/)],
  declareRG: ['', ({ reports }) => reports.every(({ readGroups }) => readGroups.every((group) => group.inHeader))],
  setRG: ['KS:ACGT', everyGroup(/\tKS:ACGT/)],
  sample: [
    'S',
    (run) => run.reports[0].readGroups.every(({ reads, inHeader, sample }) => !(reads && inHeader) || sample === 'S'),
  ],
  editRG: ['@edits.tsv', inHeader(/\tPM:edited/)],
  changeRG: ['OLD:g\tLANE:FC.1\tID:moved', inHeader(/\tID:moved/)],
  dropRG: ['unused', notInHeader(/\tID:unused/)],
  selectRG: ['SM:S', everyGroup(/\tSM:S(\t|$)/)],
  keepRG: ['', succeeds],
  library: ['L', everyGroup(/\tLB:(S_L|lib)/)],
  keepLibraries: ['', everyGroup(/\tLB:(S_)?lib/)],
  centre: ['C', everyGroup(/\tCN:C/)],
  platform: ['ONT', everyGroup(/\tPL:ONT/)],
  namePattern: [
    String.raw`^(?<flowcell>FC)_(?<lane>\d)_`,
    (run) => run.records.some((line) => /RG:Z:(FC\.1|moved)/.test(line)),
  ],
  unknownLane: ['U', (run) => run.records.every((line) => line.startsWith('z') === /RG:Z:U/.test(line))],
  regions: ['chr1', everyRead(/\tchr1\t/)],
  regionFile: ['@regions.txt', everyRead(/\tchr1\t/)],
  sort: ['', ({ outputs }) => outputs.every(({ records }) => isAscending(records, ([, , contig]) => contig))],
  order: [
    'queryname',
    ({ outputs }) =>
      outputs.every(({ header, records }) => /SO:queryname/.test(header[0]) && isAscending(records, ([name]) => name)),
  ],
  memory: [
    '5M',
    ({ reports: [{ sort, duplicates }] }) => (sort ? sort.memoryBytes === 5 * 2 ** 20 : duplicates !== undefined),
  ],
  tmpDir: ['@out', UNSEEN],
  naturalOrder: ['samtools-1.16', UNSEEN],
  headers: ['compatible', succeeds],
  renameContigs: ['@names.tsv', notInHeader(/\tSN:one/)],
  barcodeSuffix: ['', (run) => run.records.every((line) => line.includes(`CB:Z:AC-${run.inputNumberOf(line)}`))],
  ignorePI: ['', succeeds],
  keepPG: [
    '',
    (run) =>
      new Set(
        linesOf(run, 'PG')
          .filter((line) => /CL:bwa/.test(line))
          .map((line) => line.at(-1)),
      ).size === run.inputs.length,
  ],
  dropPG: ['', (run) => notInHeader(/\tID:bwa/)(run) && everyRead(/^(?!.*PG:Z)/)(run)],
  addPG: ['', inHeader(/\tID:mergeBam/)],
  replaceRG: ['', everyGroup(/\tID:listed/)],
  comment: ['note', inHeader(/^@CO\tnote/)],
  headerFrom: ['@more.sam', inHeader(/^@CO\tmore/)],
  removeTags: ['XT', everyRead(/^(?!.*XT:i)/)],
  markDuplicates: ['', ({ reports }) => reports.every(({ duplicates }) => duplicates)],
  duplicateMetrics: ['@out/metrics.txt', (run) => run.has('out/metrics.txt')],
  opticalDistance: ['2500', UNSEEN],
  umiTag: ['RX', ({ log }) => log.some((line) => /WARNING.*RX/.test(line))],
  wholeTemplates: ['', UNSEEN],
  removeDuplicates: ['', UNSEEN],
  splitTable: ['@clusters.csv', UNSEEN],
  renameSamples: ['', succeeds],
  out: ['@out/{ID}.y.bam', ({ outputs }) => outputs.every(({ path }) => path.endsWith('.y.bam'))],
  outFormat: ['sam.gz', ({ outputs }) => outputs.every(({ format }) => format === 'sam.gz')],
  split: [
    '',
    ({ outputs }) => outputs.every((output) => linesOf(output, 'RG').length === 1 && !output.path.includes('{')),
  ],
  overwrite: ['', UNSEEN],
  index: ['', (run) => run.outputs.every(({ index }) => index && run.has(index))],
  'no-index': ['', ({ outputs }) => outputs.every(({ index }) => !index)],
  csi: ['', ({ outputs }) => outputs.every(({ index }) => index && outputs[0].indexBytes[0] === 0x1f)],
  indexFile: [
    '@out/index',
    ({ outputs }) => outputs[0].index?.endsWith('out/index') && outputs[0].indexBytes.length > 0,
  ],
  md5: ['', besideOutputs('.md5')],
  verify: ['', ({ outputs }) => outputs.every(({ verified }) => verified)],
  level: [
    '0',
    ({ outputs }) => outputs.every(({ contents, format }) => format === 'cram' || contents.includes('@SQ\tSN:')),
  ],
  cramVersion: [
    '3.1',
    ({ outputs }) => outputs.every(({ contents }) => contents.toString('latin1', 0, 6) === 'CRAM\x03\x01'),
  ],
  cramReference: ['none', UNSEEN],
  allowCramChanges: ['', UNSEEN],
  threads: ['3', ({ reports }) => reports[0].threads === 3],
  log: ['@out/my.log', (run) => run.has('out/my.log')],
  verbose: ['', ({ log }) => log.includes('Verbose mode    : On')],
  report: ['@out/r.json', (run) => run.has('out/r.json')],
  stats: ['', ({ reports }) => reports.every(({ statistics }) => statistics)],
  qc: ['', besideOutputs('.flagstat')],
  dryRun: ['', UNSEEN],
  config: ['@samples.tsv', ({ outputs }) => outputs.every(({ path }) => /\/[\dS](\.rh)?\.(bam|cram)$/.test(path))],
  outDir: ['@out/cohort', ({ outputs }) => outputs.every(({ path }) => path.includes('/cohort/'))],
  perSample: ['', ({ outputs }) => outputs[0].path.includes('/S.')],
  resume: ['', UNSEEN],
  task: ['1', ({ reports }) => reports.length === 1],
  shard: ['1/2', inHeader(/^@CO\t.*shard/i)],
};
