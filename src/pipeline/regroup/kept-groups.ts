import type { RuleKind } from './rule-kind.js';

/** The input's @RG lines and RG tags stay as they are. */
export interface KeptGroups {
  readonly kind: 'kept';
}

export const KEPT: KeptGroups = { kind: 'kept' };

export const keptGroups: RuleKind<KeptGroups> = {
  replacesGroups: false,
  ownLine: (_, line) => line,
  addedLines: () => [],
  findsLines: () => false,
  chooser: () => undefined,
};
