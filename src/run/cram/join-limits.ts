/*
 * What a join can do without decoding records. Everything is listed by what is allowed, so an option or a tag edit
 * that is added later sends a run through samtools until it is listed here. It is never ignored.
 */
import { isWrittenThrough } from '../../base/io/paths.js';
import type { ByteString } from '../../base/support/bytes.js';
import { TagKey } from '../../formats/bam/tag-layout.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { type TagEdits, tagsChangedBy } from '../../pipeline/regroup/tag-edits.js';
import { type Option, OPTIONS } from '../options/option-schema.js';
import type { MergeOptions, OptionValues } from '../options/option-types.js';

const VERSIONS = ['3.0', '3.1'];
const ORDERS = ['coordinate', 'none'];

/** The options that change the output and that a join carries out. */
const SUPPORTED_OPTIONS: ReadonlySet<Option['key']> = new Set([
  // Inputs.
  ...(['inputs', 'files', 'inList', 'list', 'mode', 'ignoreEOF'] as const),
  // Read groups, which are all chosen by a GroupRule.
  ...(['readGroup', 'setRG', 'sample', 'editRG', 'dropRG', 'keepRG', 'replaceRG'] as const),
  ...(['defaultRG', 'declareRG', 'changeRG'] as const),
  ...(['library', 'keepLibraries', 'centre', 'platform', 'namePattern', 'unknownLane'] as const),
  // The header. Where one of these also changes tags, see unsupportedTagsOf.
  ...(['headers', 'ignorePI', 'keepPG', 'dropPG', 'addPG', 'renameContigs', 'barcodeSuffix', 'comment'] as const),
  // The output. The values of the first two are checked below, and the third is checked for each container.
  ...(['order', 'cramVersion', 'cramReference', 'index', 'md5', 'qc'] as const),
]);

export function requireSupportedOptions(options: MergeOptions): void {
  const values: OptionValues = options;
  for (const { key, flag, type, changes } of OPTIONS) {
    const isGiven = values[key] !== undefined && type.words(values[key]).length > 0;
    if (isGiven && changes !== 'nothing' && !SUPPORTED_OPTIONS.has(key)) {
      throw new NeedsDecoding(`--${flag} needs the decoded records`);
    }
  }
  if (options.order !== undefined && !ORDERS.includes(options.order)) {
    throw new NeedsDecoding(`--order ${options.order} needs the decoded records`);
  }
}

/** The version that all inputs have, and that the output gets. */
export function requireOneVersion(
  inputs: readonly { readonly path: string; readonly version: string | undefined }[],
  { cramVersion }: MergeOptions,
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
