import { identityOf, isRegularFile, isStandardStream } from '../../base/io/paths.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { quote } from '../../base/support/wording.js';
import { SEPARATORS, Table } from '../../formats/tables/table.js';
import type { InspectOptions } from '../options/option-types.js';
import { ListedFiles } from '../read-groups/listed-files.js';

type Naming = Pick<InspectOptions, 'inputs' | 'files' | 'inList' | 'signal'>;

const COLUMN_NAME = /^(bam|cram|file|path|input)s?([ _]?(file|path|name)s?)?$/i;

/** The inputs that `--in`, bare names and `--inList` give, in that order. */
export async function inputPaths(
  { inputs = [], files = [], inList, signal }: Naming,
  warn: (message: string) => void,
): Promise<string[]> {
  const named = [...inputs, ...files];
  const paths = inList === undefined ? named : [...named, ...(await readPathList(inList, warn, signal))];
  if (inList !== undefined && isStandardStream(inList) && paths.some(isStandardStream)) {
    refuseOption('--inList - takes standard input, so no input can come from there too.');
  }
  const firstName = new Map<string | undefined, string>();
  for (const path of paths.filter(isRegularFile)) {
    const identity = identityOf(path, 0);
    const earlier = firstName.get(identity);
    if (earlier === undefined) firstName.set(identity, path);
    else
      warn(
        `${path} is ${earlier === path ? 'given twice' : `the same file as ${earlier}`}, so its reads are taken twice.`,
      );
  }
  return paths;
}

async function readPathList(path: string, warn: (message: string) => void, signal?: AbortSignal): Promise<string[]> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const listed = new ListedFiles(table, false);
  const paths = table.rows.flatMap(({ number: row, text, isComment }, index) => {
    // A path may hold any separator, so the whole line comes first. A spreadsheet may have quoted or padded it.
    const readings = [
      text,
      text.trim(),
      ...SEPARATORS.map((separator) => table.cells(text, separator)).flatMap((cells) =>
        cells.length === 1 ? cells : [],
      ),
    ];
    const name = readings.find((reading) => table.findFile(reading));
    if (name !== undefined) return listed.find(name, row) ?? [];
    const commented = text.replace(/^[\s"#]+|[\s",;]+$/g, '');
    if (isComment && isRegularFile(table.findFile(commented) ?? ''))
      table.warn(row, `it starts with #, so ${quote(commented)} is left out.`);
    if (
      isComment ||
      (table.rows.slice(0, index).every((above) => above.isComment) &&
        readings.some((reading) => COLUMN_NAME.test(reading)))
    )
      return [];
    if (text.trim().includes('\t'))
      table.refuse(row, `${quote(text)} has several columns. Give one path a line, or use --list.`);
    else return listed.find(text.trim(), row) ?? [];
    return [];
  });
  if (paths.length === 0 && table.problems.length === 0)
    table.problems.push(`${path} lists no files. Add one path a line.`);
  table.throwProblems();
  for (const warning of table.warnings) warn(warning);
  return paths;
}
