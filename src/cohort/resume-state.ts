import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { replaceFile } from '../base/io/sinks/staged-file.js';
import type { GroupsFromName } from '../pipeline/regroup/groups-from-name.js';
import { recipeOf } from '../run/options/stated-options.js';
import type { MergeOptions } from '../run/options/option-types.js';
import { type MergeReport, reportText } from '../run/results/report.js';

const STATE_VERSION = 1;

export interface LaneSource {
  readonly path: string;
  readonly groups: GroupsFromName;
}

interface FileMark {
  readonly path: string;
  readonly size: number;
  readonly modified: number;
}

/** What a finished unit leaves beside its output, as `.<output>.resume.json`. */
interface SavedState {
  readonly stateVersion: number;
  /** The inputs and settings that made it. */
  readonly recipe: unknown;
  /** Named from the output's folder, which may be moved. */
  readonly outputs: readonly FileMark[];
  readonly reads: number;
  readonly readGroups: number;
}

/** Remembers that an output is complete, and for which inputs and settings. */
export class ResumeState {
  private readonly folder: string;
  private readonly path: string;
  private readonly recipe: unknown;

  /** Make it before the work, so that an input that changes meanwhile is not taken for done. */
  constructor(options: MergeOptions, sources: readonly LaneSource[]) {
    this.folder = dirname(options.output);
    this.path = join(this.folder, `.${basename(options.output)}.resume.json`);
    const inputs = sources.map(({ path, groups: { naming } }) => ({
      ...markOf(path),
      ...naming,
      platform: naming.platform ?? 'illumina',
    }));
    // The state has the values for lane naming with each input, and none for what does not touch a cohort's output.
    const unlisted = {
      mode: undefined,
      ignorePI: undefined,
      library: undefined,
      centre: undefined,
      platform: undefined,
      namePattern: undefined,
      unknownLane: undefined,
    };
    const recipe = { inputs, ...recipeOf({ ...options, ...unlisted }, markOf) };
    this.recipe = JSON.parse(JSON.stringify(recipe));
  }

  /** The counts of the earlier run, if its work still stands. A state that cannot be read only means doing it again. */
  completed(): Pick<SavedState, 'reads' | 'readGroups'> | undefined {
    try {
      const { stateVersion, recipe, outputs, reads, readGroups } = JSON.parse(
        readFileSync(this.path, 'utf8'),
      ) as SavedState;
      const isIntact = outputs.every((mark) => isDeepStrictEqual(mark, this.markOutput(mark.path)));
      return stateVersion === STATE_VERSION && isIntact && isDeepStrictEqual(recipe, this.recipe)
        ? { reads, readGroups }
        : undefined;
    } catch {
      return undefined;
    }
  }

  save({ output, reads, readGroups }: MergeReport): Promise<void> {
    const paths = [output.path, `${output.path}.md5`, ...(output.index ? [output.index] : [])];
    const outputs = paths.map((path) => this.markOutput(basename(path)));
    const state: SavedState = {
      stateVersion: STATE_VERSION,
      recipe: this.recipe,
      outputs,
      reads,
      readGroups: readGroups.length,
    };
    return replaceFile(this.path, reportText(state));
  }

  private markOutput(name: string): FileMark {
    return { ...markOf(join(this.folder, name)), path: name };
  }
}

function markOf(path: string): FileMark {
  const stats = statSync(path, { throwIfNoEntry: false });
  return { path: stats ? realpathSync(path) : path, size: stats?.size ?? -1, modified: stats?.mtimeMs ?? -1 };
}
