// Tables with known contents, saved in the ways that people and programs save them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { record, sequenceLines, SORTED } from './records';

const FILES = ['a.sam', 'b.sam', 'my c.sam'];
const CONTIGS = ['1', '2', '3'];
const WORDS = ['P1', 'x', 'KCG', 'lib2', 'Zürich', '007', 'a_rather_long_value'];
const PHRASES = ['P 1', 'Broad Institute', 'PCR free 2', 'wide  gap'];
const OTHER_NAMES = ['notes', 'Library type', 'Sample group', 'run date'];
const STARTS = [100, 300, 500];

/** Writes the inputs that the generated tables refer to. */
export function writeInputs(folder) {
  const header = [SORTED, ...sequenceLines({ 1: 900, 2: 900, 3: 900 }), ...CONTIGS.map((id) => `@RG\tID:g${id}`)];
  const reads = CONTIGS.flatMap((contig) =>
    STARTS.map((position) => record({ name: `${contig}:${position}`, contig, position, tags: [`RG:Z:g${contig}`] })),
  );
  for (const name of FILES) writeFileSync(join(folder, name), `${[...header, ...reads].join('\n')}\n`);
}

const filled = (row) => Object.fromEntries(Object.entries(row).filter(([, value]) => value));
const linesOf = (header, type) => header.split('\n').filter((line) => line.startsWith(type));
const fieldsOf = (line) =>
  Object.fromEntries(
    line
      .split('\t')
      .slice(1)
      .map((field) => field.split(':')),
  );
const merge = (api, folder, options) =>
  api.mergeBam({
    files: [join(folder, FILES[0])],
    output: join(folder, 'out.sam'),
    overwrite: true,
    threads: 1,
    ...options,
  });

/**
 * `names` are the spellings of each column, of which the first `required` are always there. `read` gives the rows as a
 * release's library understood them.
 */
export const KINDS = {
  list: {
    names: { BAM: ['BAM', 'bam'], ID: ['ID'], SM: ['SM', 'S M'], LB: ['LB'], CN: ['CN'] },
    required: 3,
    row: (index, text) => ({ BAM: FILES[index], ID: `${text()}${index}`, SM: text(), LB: text(0.3), CN: text(0.3) }),
    read: async (api, path, folder) =>
      (await api.readList(path)).rows.map(({ path, fields }) => ({ BAM: path.slice(folder.length + 1), ...fields })),
  },
  config: {
    names: {
      sample: ['sample', 'Sample ID', 'Sample name'],
      BAM: ['bam', 'File name', 'Full path to BAM'],
      centre: ['centre', 'Sequencing centre'],
      library: ['library', 'Library ID'],
    },
    required: 2,
    mayLackHeader: true,
    row: (index, text) => ({ sample: text(), BAM: FILES[index], centre: text(0.3), library: text(0.3) }),
    read: async (api, config, folder) =>
      (await api.planCohort({ config, outDir: join(folder, 'out') })).units
        .flatMap(({ rows }) => rows)
        .sort((a, b) => a.row - b.row)
        .map(({ sample, path, centre, library }) =>
          filled({ sample, BAM: path.slice(folder.length + 1), centre, library }),
        ),
  },
  edits: {
    names: { OLD: ['OLD', 'Old ID'], SM: ['SM'], LB: ['LB'], CN: ['cn'] },
    required: 2,
    row: (index, text) => ({ OLD: `g${index + 1}`, SM: text(), LB: text(0.3), CN: text(0.3) }),
    read: async (api, editRG, folder) =>
      linesOf((await merge(api, folder, { editRG, dryRun: true })).header, '@RG')
        .map(fieldsOf)
        .flatMap(({ ID, ...fields }) => (Object.keys(fields).length > 0 ? { OLD: ID, ...fields } : [])),
  },
  contigs: {
    names: { old: ['old', 'Old name', 'from'], new: ['new', 'New contig name', 'to'] },
    required: 2,
    mayLackHeader: true,
    row: (index) => ({ old: CONTIGS[index], new: `chr${index + 1}` }),
    read: async (api, renameContigs, folder) =>
      linesOf((await merge(api, folder, { renameContigs, dryRun: true })).header, '@SQ')
        .map((line, index) => ({ old: CONTIGS[index], new: fieldsOf(line).SN }))
        .filter((row) => row.old !== row.new),
  },
  bed: {
    names: { contig: ['chrom'], start: ['start', 'chromStart', 'Start position'], end: ['end', 'End position'] },
    required: 3,
    mayLackHeader: true,
    keepsOrder: true,
    row: (index) => ({ contig: CONTIGS[index], start: `${STARTS[index] - 50}`, end: `${STARTS[index] + 50}` }),
    read: async (api, regionFile, folder) => {
      await merge(api, folder, { regionFile });
      return linesOf(readFileSync(join(folder, 'out.sam'), 'utf8'), '')
        .filter((line) => /^\d/.test(line))
        .map((line) => line.split('\t'))
        .map(([, , contig, position]) => ({ contig, start: `${position - 50}`, end: `${+position + 50}` }));
    },
  },
};

const quoted = (cell) => `"${cell}"`;
const ifSpaced = (cell) => (cell.includes(' ') ? quoted(cell) : cell);
const joined =
  (separator, write = (cell) => cell) =>
  (rows) =>
    rows.map((row) => row.map(write).join(separator));
const linedUp = (pad, gap, write) => (cells) => {
  const rows = cells.map((row) => row.map(write));
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => row.map((cell, column) => cell[pad](widths[column])).join(gap));
};
const numbered = (separator, corner) => (rows) =>
  joined(separator, quoted)(rows.map((row, index) => (index > 0 ? [`${index}`, ...row] : [...corner, ...row])));

/** A form with `isPlain` leaves no room for doubt, so it may not be refused. */
const FORMS = {
  tabs: { save: joined('\t'), isPlain: true },
  commas: { save: joined(','), isPlain: true },
  semicolons: { save: joined(';'), isPlain: true },
  'commas and spaces': { save: joined(', '), isPlain: true },
  'quoted CSV': { save: joined(',', quoted), isPlain: true },
  'write.csv': { save: numbered(',', ['']), isPlain: true, needsHeader: true },
  'write.table': { save: numbered(' ', []), isPlain: true, needsHeader: true },
  'short rows': { save: (rows) => joined('\t')(rows).map((line) => line.trimEnd()) },
  'padded tabs': { save: joined(' \t ') },
  'single spaces': { save: joined(' ', (cell) => ifSpaced(cell) || '""') },
  'lined up': { save: linedUp('padEnd', '  ', ifSpaced), needsFullRow: true },
  'lined up on the right': { save: linedUp('padStart', ' ', ifSpaced), needsHeader: true },
  'lined up without quotes': {
    save: linedUp('padEnd', '   ', (cell) => cell),
    needsFullRow: true,
    allows: (cell, kind) => (kind === 'config' ? !cell.includes('  ') : !cell.includes(' ')),
  },
  // As in bamUtil's lists and the old configs, where no name or value has a space.
  'tabs and spaces': {
    save: (rows, random) =>
      rows.map((row) => row.reduce((line, cell) => line + random.pick(['\t', '\t', ' ', '   ']) + cell)),
    allows: (cell) => /^\S+$/.test(cell),
    isMixed: true,
  },
  'a separator for each row': {
    save: (rows, random) => rows.map((row) => row.join(random.pick(['\t', ' ', '  ']))),
    allows: (cell) => /^\S+$/.test(cell),
    isMixed: true,
  },
};

/** Returns the text of a table of one kind, the rows that it means, and its form. */
export function generateTable(random, kindName) {
  const kind = KINDS[kindName];
  const formName = random.pick(Object.keys(FORMS));
  const form = FORMS[formName];
  const allowed = (cells) => cells.filter((cell) => form.allows?.(cell, kindName) ?? true);
  const hasHeader = !kind.mayLackHeader || form.needsHeader || random.chance(0.6);

  const all = Object.keys(kind.names);
  let columns = all.slice(0, random.between(kind.required, all.length));
  if (hasHeader && !kind.keepsOrder) columns = all.filter((_, index) => index < kind.required || random.chance(0.6));
  const other = random.pick(allowed(OTHER_NAMES));
  if (hasHeader && random.chance(0.5)) columns.push(other);
  if (hasHeader && !kind.keepsOrder && random.chance(0.6)) columns.sort(() => random.fraction() - 0.5);

  const values = allowed(random.chance(0.6) ? [...WORDS, ...PHRASES] : WORDS);
  const rows = Array.from({ length: random.between(1, allowed(FILES).length) }, (_, index) => {
    const mayBeEmpty =
      allowed(['']).length > 0 &&
      (hasHeader || !form.needsFullRow || index > 0) &&
      (hasHeader || !form.needsFullRow || columns.length === all.length);
    const text = (emptiness = 0) => (mayBeEmpty && random.chance(emptiness) ? '' : random.pick(values));
    return { ...kind.row(index, text), [other]: text(0.2) };
  });
  const names = columns.map((column) => random.pick(allowed(kind.names[column] ?? [column])));
  const cells = rows.map((row) => columns.map((column) => row[column]));
  const lines = form.save(hasHeader ? [names, ...cells] : cells, random);
  const above = random.pick([[], [], ['# made by hand', ''], ...(hasHeader ? [['Lanes of run 7']] : [])]);
  return {
    text: [...above, ...lines, ''].join(random.pick(['\n', '\r\n'])),
    rows: rows.map((row) => filled(Object.fromEntries(all.map((name) => [name, columns.includes(name) && row[name]])))),
    form: { name: formName, ...form },
  };
}

/** The rows that a release's library reads from the text, or the message with which it refuses. */
export async function readTable(api, kindName, text, folder) {
  const path = join(folder, `table.${kindName}`);
  writeFileSync(path, text);
  try {
    return { rows: await KINDS[kindName].read(api, path, folder) };
  } catch (error) {
    if (!(error instanceof api.MergeBamError) || error.code === 'INTERNAL') throw error;
    return { refusal: error.message };
  }
}
