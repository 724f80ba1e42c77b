import type { InspectOptionsStylized } from 'node:util';

/** Node calls the method with this key to show an object. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** What that method is given. */
export type InspectArguments = [
  depth: number | null,
  options: InspectOptionsStylized,
  inspect: (value: unknown, options: InspectOptionsStylized) => string,
];

/** Lets `console.log` show what `JSON.stringify` does, for a class whose state is private. */
export function inspectAsJson(label: string, value: { toJSON(): object }, [depth, options, inspect]: InspectArguments): string {
  if (depth !== null && depth < 0) return options.stylize(`[${label}]`, 'special');
  return `${label} ${inspect(value.toJSON(), { ...options, depth })}`;
}
