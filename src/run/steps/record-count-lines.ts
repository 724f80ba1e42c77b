import type { RunContext } from './run-context.js';

const RECORDS_PER_LINE = 1_000_000;

/** Gives a function that takes the records written so far, and logs each million as bamUtil does. */
export function recordCountLogger(log: RunContext['log']): (records: number) => void {
  let logged = 0;
  return (records) => {
    while (records - logged >= RECORDS_PER_LINE)
      log.infoOnce(`Writing ${(logged += RECORDS_PER_LINE)} records to the output file`);
  };
}
