import yargs from 'yargs/yargs';
import { FLAGS } from './flags.js';

/** The script that makes a shell ask `completionsOf`. yargs writes it for zsh where SHELL says so, or else for bash. */
export async function completionScript(): Promise<string> {
  const parser = yargs([]).scriptName('mergeBam');
  parser.command('$0', '', {}, () => void parser.showCompletionScript());
  const script = await new Promise<string>((resolve) => void parser.parse([], {}, (_, __, text) => resolve(text)));
  const fitted = script
    .replaceAll('mergeBam completion', 'mergeBam --completion')
    // Where we offer nothing, bash goes on to file names by itself, and zsh must be told to.
    .replace("_describe 'values' reply", '$& || _files');
  return `${fitted.trimEnd()}\n`;
}

/** What the last of the typed words may become, one a line. Nothing where a file name or free text belongs. */
export async function completionsOf(typed: readonly string[]): Promise<string> {
  // bash makes three words of --order=none.
  const [previous, current] = ['', '', ...typed.filter((word) => word !== '=')].slice(-2);
  const flag = FLAGS.find(({ spellings, letter }) => {
    return spellings.some((name) => previous === `--${name}`) || (letter !== undefined && previous === `-${letter}`);
  });
  const offers = flag?.value ? (flag.option.type.choices ?? []) : current.startsWith('-') ? await flagOffers() : [];
  return offers.map((offer) => `${offer}\n`).join('');
}

/** For zsh, each comes with its help. */
function flagOffers(): Promise<readonly string[]> {
  const parser = yargs([]).help(false).version(false);
  for (const { name, help } of FLAGS) parser.option(name, { describe: help });
  return parser.getCompletion(['--']);
}
