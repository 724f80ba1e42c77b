import { test } from './workspace';

/** `npm test` must stay quick. .ci/checks/thorough runs the files that import this one again, with every case. */
export const isThorough = Boolean(process.env.MERGEBAM_THOROUGH);

/** A test that only the thorough run includes. */
export const slowTest = test.runIf(isThorough);
