// The parser of levels 1 and 2. It takes the nearest match of one key, or the longer of two, and ignores prices.
import { LONGEST_MATCH, SHORTEST_MATCH, WINDOW } from '../format';
import { PLAIN } from './buffers';
import { Compare } from './compare';
import { Level } from './levels';
import { GREEDY_KEY, HashChains, SHORT } from './hash-chains';
import { MATCH_BYTES, Matches } from './matches';

export function parseGreedy(start: i32, end: i32): void {
  HashChains.add(SHORT, GREEDY_KEY, start, end);
  const triesTwo = Level.depth > 1;
  let top = 0;
  for (let at = max(start, 1), stop = end - GREEDY_KEY; at < stop;) {
    let source = HashChains.short(at);
    if (load<u32>(at, PLAIN) != load<u32>(source, PLAIN)) {
      at++;
      continue;
    }
    if (triesTwo) {
      const other = HashChains.short(source);
      const first = v128.load(at, PLAIN);
      const second = v128.load(at, PLAIN + 16);
      const gain = Compare.ahead(first, second, other) - Compare.ahead(first, second, source);
      source = select(other, source, (-gain & (at - 1 - other - WINDOW)) < 0);
    }
    if (u32(at - 1 - source) >= u32(WINDOW)) {
      at++;
      continue;
    }
    const to = min(at + min(Compare.lengthFrom(at, source, 0), LONGEST_MATCH), end);
    const behind = Compare.behind(v128.load(at, PLAIN - 32), v128.load(at, PLAIN - 16), source);
    const from = max(max(at - behind, to - LONGEST_MATCH), max(start, at - source));
    // The previous match is dropped if this one leaves it too short.
    top -= MATCH_BYTES & ((-top & (from - SHORTEST_MATCH - Matches.startBefore(top))) >> 31);
    Matches.set(top, max(from, Matches.endBefore(top)), to, at - source);
    top += MATCH_BYTES;
    at = to;
  }
  Matches.top = top;
}
