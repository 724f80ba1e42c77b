// What a join can do without decoding records. It names what is allowed, so anything new is decoded and not ignored.
import { isWrittenThrough } from '../../base/io/paths.js';
import type { ByteString } from '../../base/support/bytes.js';
import { TagKey } from '../../formats/bam/tag-layout.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { type TagEdits, tagsChangedBy } from '../../pipeline/regroup/tag-edits.js';
import { optionUnknownToJoin } from '../options/option-combinations.js';
import type { OutputSpec, RunOptions } from '../options/output-spec.js';

const VERSIONS = ['3.0', '3.1'];
const ORDERS = ['coordinate', 'none'];

export function requireSupportedOptions(options: RunOptions): void {
  const unknown = optionUnknownToJoin(options);
  if (unknown) throw new NeedsDecoding(`--${unknown.flag} needs the decoded records`);
  if (options.order !== undefined && !ORDERS.includes(options.order)) {
    throw new NeedsDecoding(`--order ${options.order} needs the decoded records`);
  }
}

/** The version that all inputs have, and that the output gets. */
export function requireOneVersion(
  inputs: readonly { readonly path: string; readonly version: string | undefined }[],
  { cramVersion }: OutputSpec,
): string {
  const [first] = inputs;
  const wanted = cramVersion ?? first.version ?? '';
  for (const { path, version } of inputs) {
    if (isWrittenThrough(path)) throw new NeedsDecoding(`${path} is a pipe, and cannot be read twice`);
    if (version === undefined) throw new NeedsDecoding(`${path} is not a CRAM file`);
    if (!VERSIONS.includes(version)) throw new NeedsDecoding(`${path} is CRAM ${version}`);
    if (version === wanted) continue;
    const other = cramVersion ? '--cramVersion asks for' : `${first.path} is CRAM`;
    throw new NeedsDecoding(`${path} is CRAM ${version}, and ${other} ${wanted}`);
  }
  return wanted;
}

/** The tags that a join would have to change and cannot, such as `PG`. It goes on only as long as no read has one. */
export function unsupportedTagsOf(edits: TagEdits): ByteString[] {
  return tagsChangedBy(edits).flatMap((tag) =>
    tag === TagKey.ReadGroup ? [] : String.fromCharCode(tag & 0xff, tag >> 8),
  );
}
