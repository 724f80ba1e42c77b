import yargs from 'yargs/yargs';
import { FLAGS } from './flags.js';

/** The script that makes a shell call `completionsOf`. yargs writes it for zsh if SHELL names zsh, and otherwise for bash. */
export async function completionScript(): Promise<string> {
  const parser = yargs([]).scriptName('mergeBam');
  parser.command('$0', '', {}, () => void parser.showCompletionScript());
  const script = await new Promise<string>((resolve) => void parser.parse([], {}, (_, __, text) => resolve(text)));
  const fitted = script
    .replaceAll('mergeBam completion', 'mergeBam --completion')
    // When we offer nothing, bash falls back to file names by itself, but zsh must be told to.
    .replace("_describe 'values' reply", '$& || _files');
  return `${fitted.trimEnd()}\n`;
}

/** The completions of the last word typed, one on each line. There are none for a file name or free text. */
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
