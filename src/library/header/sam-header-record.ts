import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { TAG_KEY } from '../../formats/header/characters.js';
import { fieldOf, lineType, parseSequenceLine, withField } from '../../formats/header/header-lines.js';
import { INSPECT, inspectAsJson, type InspectArguments } from '../console-inspect.js';

/** The types of header line that consist of `TAG:value` fields. */
export type HeaderRecordType = 'HD' | 'SQ' | 'RG' | 'PG';

/** The tags that each type of line requires and that cannot be changed. The first one identifies the line. */
const FIXED_TAGS: Readonly<Record<string, readonly string[] | undefined>> = {
  HD: [],
  SQ: ['SN', 'LN'],
  RG: ['ID'],
  PG: ['ID'],
};

export function refuseHeader(message: string): never {
  throw new MergeBamError('INVALID_HEADER', message);
}

export function isRecordLine(line: ByteString): boolean {
  return line.startsWith('@') && FIXED_TAGS[lineType(line)] !== undefined;
}

/** Formats `TAG:value`, and refuses a value that could be read as another field or line. */
export function headerField(tag: string, value: string | number): string {
  if (!TAG_KEY.test(tag)) refuseHeader(`${quote(tag)} is not a header tag. Use two letters, such as SM.`);
  if (typeof value === 'number' || (typeof value === 'string' && /^\P{Cc}+$/u.test(value))) return `${tag}:${value}`;
  return refuseHeader(`The value ${quote(String(value))} for ${tag} must be text without control characters.`);
}

/** An `@HD`, `@SQ`, `@RG` or `@PG` line. Changing it also changes the header that it belongs to. */
export class SamHeaderRecord {
  /** The type of the line, without its `@`. */
  readonly type: HeaderRecordType;
  /** The value that identifies the line: SN for `@SQ`, ID for `@RG` and `@PG`, and undefined for `@HD`. */
  readonly key: string | undefined;
  #line: ByteString;
  #onNewAliases: (() => void) | undefined;

  /** Callers create a line with `SamFileHeader.add`. */
  private constructor(line: ByteString) {
    this.#line = line;
    this.type = lineType(line) as HeaderRecordType;
    const keyTag = this.#fixedTags.at(0);
    this.key = keyTag && this.get(keyTag);
  }

  /** @internal Wraps a line from a file without checking it. */
  static of(line: ByteString): SamHeaderRecord {
    return new SamHeaderRecord(line);
  }

  /** @internal Wraps a line from a caller, and checks it against the specification. */
  static checked(line: ByteString): SamHeaderRecord {
    const record = new SamHeaderRecord(line);
    const subject = `The header line ${quote(fromByteString(line))}`;
    const tags = line.split('\t').flatMap((field) => /^(..):/.exec(field)?.[1] ?? []);
    const missing = record.#fixedTags.find((tag) => !record.get(tag));
    if (missing) refuseHeader(`${subject} needs ${missing}, which is a required field. Add it.`);
    const repeated = tags.find((tag, index) => tags.indexOf(tag) < index);
    if (repeated) refuseHeader(`${subject} has ${repeated} twice. Remove one.`);
    if (record.type === 'SQ') parseSequenceLine(line, () => 'A new header line');
    return record;
  }

  /** @internal */
  get line(): ByteString {
    return this.#line;
  }

  /** @internal The header also looks up contigs by their AN names, so it must be told when they change. */
  watchAliases(listener: () => void): void {
    this.#onNewAliases = listener;
  }

  /** Every tag and its value, in the order of the line. */
  get tags(): Record<string, string> {
    const fields = this.toString().split('\t');
    return Object.fromEntries(
      fields.filter((field) => field[2] === ':').map((each) => [each.slice(0, 2), each.slice(3)]),
    );
  }

  /** Returns the value of a tag, or undefined if the line does not have it. */
  get(tag: string): string | undefined {
    const value = fieldOf(this.#line, tag);
    return value && fromByteString(value);
  }

  /** Changes a tag in place, or adds it at the end. Undefined or the empty string removes the tag. */
  set(tag: string, value: string | number | undefined): this {
    if (value === undefined || value === '') this.remove(tag);
    else if (this.get(tag) !== String(value)) this.#change(tag, toByteString(headerField(tag, value).slice(3)));
    return this;
  }

  /** Removes a tag, and returns whether the line had it. */
  remove(tag: string): boolean {
    if (this.get(tag) === undefined) return false;
    this.#change(tag, undefined);
    return true;
  }

  /** Returns the line as SAM text, without a newline. */
  toString(): string {
    return fromByteString(this.#line);
  }

  /** Returns the line's type, key and tags, for `JSON.stringify`. */
  toJSON(): Pick<SamHeaderRecord, 'type' | 'key' | 'tags'> {
    return { type: this.type, key: this.key, tags: this.tags };
  }

  /** @internal */
  [INSPECT](...args: InspectArguments): string {
    return inspectAsJson('SamHeaderRecord', this, args);
  }

  get #fixedTags(): readonly string[] {
    return FIXED_TAGS[this.type] ?? [];
  }

  #change(tag: string, value: ByteString | undefined): void {
    if (this.#fixedTags.includes(tag)) {
      refuseHeader(
        `${tag} of @${this.type} ${quote(this.key ?? '')} cannot be changed. Remove the line and add a new one.`,
      );
    }
    this.#line = withField(this.#line, tag, value);
    if (tag === 'AN') this.#onNewAliases?.();
  }
}
