import { quote } from '../../base/support/wording.js';

/** R, pandas, databases and spreadsheets write these for an empty cell. */
const MISSING_VALUE = /^(#?N\/?A|<NA>|NaN|NaT|None|NULL)$/i;

/** Such as #N/A and #DIV/0!. */
export const FORMULA_ERROR = /^#(N\/A|[A-Z/0]+[!?])$/;

export function missingValueWarning(label: string, value: string): string | undefined {
  if (/^([-–—]+|\.)$/.test(value))
    return `${label} is ${quote(value)}, which often stands for an empty cell. It is used as text. If there is no value, leave it out.`;
  if (!MISSING_VALUE.test(value)) return undefined;
  return `${label} is ${quote(value)}, which R and pandas write for a missing value. It is used as text. If there is no value, leave it out.`;
}
