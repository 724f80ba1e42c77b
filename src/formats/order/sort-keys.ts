import { tagOfOrder } from '../bam/record-order.js';
import { CoordinateKey } from './coordinate-key.js';
import { LexicographicNameKey, NaturalNameKey } from './name-keys.js';
import type { Ordering, SortKey } from './ordering.js';
import { TagValueKey, TemplateKey } from './tag-keys.js';

const EQUAL_KEY: SortKey = { summary: 0, hasRank: false, load: () => undefined, compare: () => 0, rank: () => 0 };

/** Makes the keys of one ordering, and notes the undecided rules that their comparisons needed. */
export class SortKeys {
  undecidedRules = 0;

  constructor(readonly ordering: Ordering) {}

  create(): SortKey {
    const { order, isSort = false, libraries } = this.ordering;
    switch (order) {
      case 'coordinate':
        return new CoordinateKey(isSort);
      case 'queryname':
        return new NaturalNameKey(this);
      case 'lexicographic':
        return new LexicographicNameKey(isSort);
      case 'template-coordinate':
        return new TemplateKey(libraries);
      case 'none':
        return EQUAL_KEY;
      default:
        return new TagValueKey(tagOfOrder(order), new CoordinateKey(isSort));
    }
  }
}
