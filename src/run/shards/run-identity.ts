const DIGITS = 16;

/** A short digest of JSON values. Shards with the same digest in their marks belong to one run. */
export async function runNameOf(...facts: unknown[]): Promise<string> {
  // Most runs do without node:crypto, which is slow to load.
  const { createHash } = await import('node:crypto');
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, DIGITS);
}
