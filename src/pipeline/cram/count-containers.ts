import { returnBuffer } from '../../base/support/buffer-pool.js';
import { seriesOf, type SliceSeries } from '../../formats/cram/series/slice-series.js';
import type { Counted, CountJob, Obstacle } from './container-jobs.js';
import { eachContainer } from './each-container.js';
import { GroupFinder } from './slice-groups.js';
import { combineOrders, orderOf, type OrderSeen } from './slice-order.js';
import { textTagsOf } from '../../formats/cram/series/read-groups.js';
import {
  countMarks,
  type GroupSurvey,
  type RecordGroups,
  sampleIndexBarcodes,
  SurveyTotals,
} from '../batch/group-survey.js';
import { ifReadable } from './slice-sample.js';

/** Counts the reads of some containers by the read groups that the rule gives them, and checks their order. */
export async function countContainers(job: CountJob): Promise<Counted | Obstacle> {
  const { file, rule, oldIds, orderCheck } = job.settings;
  const finder = new GroupFinder(rule, oldIds);
  const survey = new SurveyTotals();
  let order: OrderSeen = {};
  const obstacle = await eachContainer(job, file, async (container) => {
    for (const series of seriesOf(container)) {
      const { chosen } = await finder.groupsOf(series);
      if (rule.kind === 'scanned') survey.add(await surveyOf(series, { ids: finder.ids, ofRecord: chosen }));
      if (orderCheck) order = combineOrders(order, await orderOf(series, orderCheck));
    }
  });
  returnBuffer(job.bytes);
  return obstacle ?? { counts: finder.counts, survey, order };
}

async function surveyOf(series: SliceSeries, groups: RecordGroups): Promise<GroupSurvey> {
  const { records } = series.slice;
  const [flags, barcodes] = [
    await ifReadable(series.integers('BF', records)),
    await ifReadable(textTagsOf(series, 'BC')),
  ];
  return {
    marks: flags && countMarks(groups, records, flags, 1),
    indexBarcodes: barcodes && sampleIndexBarcodes(groups, records, (record) => barcodes.get(record)),
  };
}
