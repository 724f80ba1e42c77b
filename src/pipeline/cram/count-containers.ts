import { returnBuffer } from '../../base/support/buffer-pool.js';
import { seriesOf } from '../../formats/cram/series/slice-series.js';
import type { Counted, CountJob, Obstacle } from './container-jobs.js';
import { eachContainer } from './each-container.js';
import { GroupFinder } from './slice-groups.js';
import { combineOrders, orderOf, type OrderSeen } from './slice-order.js';

/** Counts the reads of some containers by the read groups that the rule gives them, and checks their order. */
export async function countContainers(job: CountJob): Promise<Counted | Obstacle> {
  const { file, rule, oldIds, orderCheck } = job.settings;
  const finder = new GroupFinder(rule, oldIds);
  let order: OrderSeen = {};
  const obstacle = await eachContainer(job, file, async (container) => {
    for (const series of seriesOf(container)) {
      await finder.groupsOf(series);
      if (orderCheck) order = combineOrders(order, await orderOf(series, orderCheck));
    }
  });
  returnBuffer(job.bytes);
  return obstacle ?? { counts: finder.counts, order };
}
