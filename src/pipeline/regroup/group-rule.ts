import type { ByteString } from '../../base/support/bytes.js';
import { type GroupsFromName, groupsFromName } from './groups-from-name.js';
import { type KeptGroups, keptGroups } from './kept-groups.js';
import { type MappedGroups, mappedGroups } from './mapped-groups.js';
import { type OneGroup, oneGroup } from './one-group.js';
import type { GroupChooser, RuleKind } from './rule-kind.js';
import { type ScannedGroups, scannedGroups } from './scanned-groups.js';

/** What happens to an input's read groups. It is plain data, so that it can be sent to a worker thread. */
export type GroupRule = KeptGroups | OneGroup | MappedGroups | GroupsFromName | ScannedGroups;

const KINDS: { [Rule in GroupRule as Rule['kind']]: RuleKind<Rule> } = {
  kept: keptGroups,
  one: oneGroup,
  mapped: mappedGroups,
  named: groupsFromName,
  scanned: scannedGroups,
};

function kindOf(rule: GroupRule): RuleKind<GroupRule> {
  return KINDS[rule.kind];
}

export function replacesGroups(rule: GroupRule): boolean {
  return kindOf(rule).replacesGroups;
}

export function ownLineUnder(rule: GroupRule, line: ByteString): ByteString | undefined {
  return kindOf(rule).ownLine(rule, line);
}

export function linesAddedBy(rule: GroupRule): readonly ByteString[] {
  return kindOf(rule).addedLines(rule);
}

export function findsLinesInReads(rule: GroupRule): boolean {
  return kindOf(rule).findsLines(rule);
}

export function chooserOf(rule: GroupRule): GroupChooser | undefined {
  return kindOf(rule).chooser(rule);
}
