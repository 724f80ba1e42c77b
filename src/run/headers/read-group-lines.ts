import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fieldOf } from '../../formats/header/header-lines.js';
import { describeField, differingTags, quoteBytes, type SourcedLine } from './line-comparison.js';

/** Of the warnings with one `topic`, the log shows only the first. */
export type WarnByTopic = (message: string, topic?: string) => void;

/** Keeps one line for each read group, and refuses two different lines with the same ID. */
export class ReadGroupLines {
  constructor(
    private readonly ignorePI: boolean,
    private readonly warn: WarnByTopic,
    private readonly byId = new Map<ByteString, SourcedLine>(),
  ) {}

  /** A copy to which lines can be added on trial. */
  copy(): ReadGroupLines {
    return new ReadGroupLines(this.ignorePI, this.warn, new Map(this.byId));
  }

  /** Returns whether the line is new. `remedy` ends the message about a conflict with an earlier line. */
  add(offered: SourcedLine, remedy: (earlier: SourcedLine) => string): boolean {
    const id = fieldOf(offered.line, 'ID') ?? offered.line;
    const first = this.byId.get(id);
    if (!first) {
      this.byId.set(id, offered);
      return true;
    }
    const tags = first.line === offered.line ? [] : differingTags(first.line, offered.line);
    const tag = tags.find((each) => each !== 'PI') ?? tags.at(0);
    if (tag === undefined) return false;
    const cause = `The read group ${quoteBytes(id)} has two different @RG lines: ${describeField(tag, first, offered)}`;
    if (tag !== 'PI') throw new MergeBamError('HEADER_CONFLICT', `${cause}. ${remedy(first)}`);
    if (!this.ignorePI) throw new MergeBamError('HEADER_CONFLICT', `${cause}. Use --ignorePI to keep the first.`);
    this.warn(`${cause}. The first is kept.`, `PI of ${id}`);
    return false;
  }
}
