import type { ByteString } from '../../base/support/bytes.js';
import { idOf, withField } from '../../formats/header/header-lines.js';
import { signatureOf } from '../headers/line-comparison.js';

/** For `--keepRG`: adds the suffix .1, .2 and so on to an ID that an earlier input uses with other fields. */
export class CollidingIds {
  private readonly taken = new Set<ByteString>();
  /** The output ID of each line seen so far, so that the same line in a later input gets the same ID. */
  private readonly idOfSignature = new Map<ByteString, ByteString>();

  constructor(private readonly ignorePI: boolean) {}

  /** Returns one input's @RG lines with the IDs that they have in the output. */
  settle(lines: readonly ByteString[]): ByteString[] {
    const ownIds = new Set(lines.map(idOf));
    // Lines of one input that share an ID keep sharing it, because an RG tag cannot say which of them it means.
    const given = new Map<ByteString, ByteString>();
    // Two IDs of one input never become one, even if both lines match the same earlier read group.
    const used = new Set<ByteString | undefined>();
    return lines.map((line) => {
      const id = idOf(line);
      const earlier = this.idOfSignature.get(this.signatureOf(line));
      const outputId = given.get(id) ?? (used.has(earlier) ? undefined : earlier) ?? this.freeId(id, ownIds);
      const settled = withField(line, 'ID', outputId);
      given.set(id, outputId);
      used.add(outputId);
      this.taken.add(outputId);
      for (const each of [line, settled]) this.idOfSignature.set(this.signatureOf(each), outputId);
      return settled;
    });
  }

  private signatureOf(line: ByteString): ByteString {
    return signatureOf(this.ignorePI ? withField(line, 'PI', undefined) : line);
  }

  private freeId(id: ByteString, reserved: ReadonlySet<ByteString>): ByteString {
    if (!this.taken.has(id)) return id;
    let suffix = 1;
    while (this.taken.has(`${id}.${suffix}`) || reserved.has(`${id}.${suffix}`)) suffix++;
    return `${id}.${suffix}`;
  }
}
