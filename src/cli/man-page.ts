import { CPU_VARIABLES } from '../base/io/process-limits.js';
import { packageVersion } from '../base/support/package-files.js';
import type { Flag } from './flags.js';
import { EXAMPLES, HELP_SECTIONS, NOTES, SAMTOOLS_NOTES } from './help.js';
import { FORMS, SUMMARY } from './usage.js';

const DESCRIPTION = [
  'mergeBam merges, sorts and splits SAM, BAM and CRAM files, and can add, change or rebuild their read groups. ' +
    'A read group is an @RG header line that names the sample, library and platform of the reads whose RG tag has ' +
    'its ID. Command lines written for the mergeBam of bamUtil work unchanged.',
  "The format of an input is detected from its content, and the format of the output follows the file's extension. " +
    'The output is written to a temporary file, which is renamed when the run has succeeded.',
];

const EXIT_STATUSES = {
  0: 'The run succeeded.',
  1: 'The run failed. The message names the file, the place and the cause.',
  2: 'The command line is wrong.',
  3: '--mode inspect found problems.',
  141: 'The program that reads standard output stopped early.',
};

const ENVIRONMENT = {
  PATH: 'The folders that are searched for samtools, which is needed to decode or encode CRAM.',
  'REF_CACHE, REF_PATH': 'Local folders with reference sequences for CRAM, as for samtools. URLs in them are ignored.',
  [CPU_VARIABLES.join(', ')]: 'The number of cores that a scheduler allocated, which limits the default of --threads.',
  TMPDIR: 'The folder for temporary files if the output is a pipe and --tmpDir is not given.',
};

/** The characters that roff would interpret, or would replace with ones that cannot be pasted into a shell. */
const ESCAPES: Readonly<Record<string, string>> = {
  '\\': '\\e',
  '-': '\\-',
  "'": '\\(aq',
  '"': '\\(dq',
  '`': '\\(ga',
  '^': '\\(ha',
  '~': '\\(ti',
};

function roff(text: string): string {
  return text.replace(/[\\\-'"`^~]/g, (character) => ESCAPES[character]).replace(/^\./gm, '\\&.');
}

function bold(text: string): string {
  return `\\fB${roff(text)}\\fR`;
}

function paragraphs(texts: readonly string[]): string[] {
  return texts.flatMap((text, index) => (index === 0 ? [roff(text)] : ['.PP', roff(text)]));
}

function definitions(terms: Readonly<Record<string, string>>): string[] {
  return Object.entries(terms).flatMap(([term, meaning]) => ['.TP', bold(term), roff(meaning)]);
}

function commands(list: readonly (readonly [purpose: string, args: string])[]): string[] {
  return list.flatMap(([purpose, args]) => ['.TP', roff(`${purpose}:`), `${bold('mergeBam')} ${roff(args)}`]);
}

function optionEntry({ name, letter, value, help }: Flag): string[] {
  const names = [...(letter ? [`-${letter}`] : []), `--${name}`].map(bold).join(', ');
  return ['.TP', value ? `${names} \\fI${roff(value)}\\fR` : names, roff(`${help}.`)];
}

/** The manual page mergeBam(1) in roff. It has the same options and examples as --help. */
export function manPage(): string {
  const sections = {
    NAME: [`mergeBam, rgMergeBam \\- ${roff(SUMMARY[0].toLowerCase() + SUMMARY.slice(1, -1))}`],
    SYNOPSIS: commands(FORMS),
    DESCRIPTION: paragraphs([...DESCRIPTION, ...NOTES.split('\n')]),
    OPTIONS: HELP_SECTIONS.flatMap(({ title, flags }) => [`.SS ${roff(title)}`, ...flags.flatMap(optionEntry)]),
    'SAMTOOLS FLAGS': [roff(`These flags of samtools merge and sort are also accepted: ${SAMTOOLS_NOTES}`)],
    'EXIT STATUS': definitions(EXIT_STATUSES),
    ENVIRONMENT: definitions(ENVIRONMENT),
    EXAMPLES: [roff('These commands run in the folder fixtures/ of the source code.'), ...commands(EXAMPLES)],
    'SEE ALSO': [
      `${bold('samtools')}(1), ${bold('sam')}(5)`,
      '.PP',
      roff('The full manual is in the folder lib/node_modules/mergebam/docs of the installation.'),
    ],
  };
  return [
    `.TH MERGEBAM 1 "" "mergeBam ${packageVersion()}" "Bioinformatics tools"`,
    // No hyphenation and no justification, so that options can be searched for and commands can be copied.
    '.nr HY 0',
    '.nh',
    '.ds AD l',
    '.ad l',
    ...Object.entries(sections).flatMap(([title, lines]) => [`.SH ${title}`, ...lines]),
    '',
  ].join('\n');
}
