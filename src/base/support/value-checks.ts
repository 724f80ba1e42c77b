import { MergeBamError } from './errors.js';
import { quote } from './wording.js';

export function refuseOption(message: string): never {
  throw new MergeBamError('INVALID_OPTION', message);
}

export function checkChoice(option: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  refuseOption(`${option} is ${quote(String(value))}, and must be one of: ${choices.join(', ')}.`);
}

/** For callers without types. */
export function requirePathOrStream(value: unknown): void {
  if (typeof value === 'string' || (value instanceof Object && 'destroy' in value && 'on' in value)) return;
  refuseOption('Give a path or a Node stream. fileURLToPath takes a URL, and fromWeb a web stream.');
}

export function checkRange(option: string, value: number | undefined, lowest: number, highest: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= lowest && value <= highest)) return;
  refuseOption(`${option} is ${value}, and must be a whole number from ${lowest} to ${highest}.`);
}
