import { inspect } from 'node:util';
import { MergeBamError } from './errors.js';
import { nearestName, quote } from './wording.js';

export function refuseOption(message: string): never {
  throw new MergeBamError('INVALID_OPTION', message);
}

export function checkChoice(option: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  refuseOption(`${option} is ${quote(String(value))}, and must be one of: ${choices.join(', ')}.`);
}

export function checkRange(option: string, value: number | undefined, lowest: number, highest: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= lowest && value <= highest)) return;
  refuseOption(`${option} is ${value}, and must be a whole number from ${lowest} to ${highest}.`);
}

/** `shape` ends the sentence "it must be ...". */
export function refuseShape(option: string, value: unknown, shape: string): never {
  return refuseOption(
    `${option} is ${inspect(value, { depth: 1, breakLength: Infinity, maxStringLength: 100 })}, and must be ${shape}.`,
  );
}

/** Refuses a likely misspelling of a `known` key, and returns a warning for every other unknown key. */
export function checkKeys(options: unknown, known: readonly string[]): string[] {
  if (!(typeof options === 'object' && options !== null) || Array.isArray(options))
    refuseShape('The options argument', options, 'an object');
  return Object.entries(options).flatMap(([key, value]) => {
    if (value === undefined || known.includes(key)) return [];
    const near = nearestName(key, known, 1);
    if (near !== undefined) refuseOption(`Unknown option ${quote(key)}. Did you mean ${near}?`);
    return `The option ${quote(key)} is unknown here, and is ignored.`;
  });
}
