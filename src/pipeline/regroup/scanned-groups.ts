import type { ByteString } from '../../base/support/bytes.js';
import { type FlowcellLane, LaneReader } from './read-names.js';
import type { NewGroup, RuleKind } from './rule-kind.js';

/** For inspection: counts reads by their read group and by the lane in their name. No record is written. */
export interface ScannedGroups {
  readonly kind: 'scanned';
  readonly namePattern?: string;
}

/** The old read group and the lane of the reads that are counted under one ID. */
export interface Origin {
  readonly group?: ByteString;
  readonly lane?: FlowcellLane;
}

export function originOf(id: ByteString): Origin {
  return JSON.parse(id) as Origin;
}

export const scannedGroups: RuleKind<ScannedGroups> = {
  replacesGroups: true,
  ownLine: (_, line) => line,
  addedLines: () => [],
  findsLines: () => false,
  chooser({ namePattern }) {
    const lanes = new LaneReader(namePattern);
    const groups: NewGroup[] = [];
    const known = new Map<ByteString | undefined, Map<FlowcellLane | undefined, number>>();
    return {
      groups,
      needsName: true,
      needsOldId: true,
      namePattern,
      choose(view, start, end, group) {
        const lane = lanes.laneOf(view, start, end);
        let ofLane = known.get(group);
        if (!ofLane) known.set(group, (ofLane = new Map<FlowcellLane | undefined, number>()));
        let index = ofLane.get(lane);
        if (index === undefined)
          ofLane.set(lane, (index = groups.push({ id: JSON.stringify({ group, lane } satisfies Origin) }) - 1));
        return index;
      },
    };
  },
};
