import type { InspectOptionsStylized } from 'node:util';

/** `console.log` and `util.inspect` call the method with this key to display an object. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** The arguments that Node passes to that method. */
export type InspectArguments = [
  depth: number | null,
  options: InspectOptionsStylized,
  inspect: (value: unknown, options: InspectOptionsStylized) => string,
];

/** Makes `console.log` display the JSON form of an object whose state is private. */
export function inspectAsJson(
  label: string,
  value: { toJSON(): object },
  [depth, options, inspect]: InspectArguments,
): string {
  if (depth !== null && depth < 0) return options.stylize(`[${label}]`, 'special');
  return `${label} ${inspect(value.toJSON(), { ...options, depth })}`;
}
