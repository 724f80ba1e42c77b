import { isRegularFile } from '../../base/io/paths.js';
import { FileSource } from '../../base/io/sources/file-source.js';
import { statInput } from '../../base/io/sources/open-source.js';

/** Notes how the files among `paths` are now. Gives a check that each path still names that file, unchanged. */
export function watchInputs(paths: readonly string[]): () => void {
  const files = paths.filter(isRegularFile).map((path) => new FileSource(path, statInput(path)));
  return () => files.forEach((file) => file.confirmUnchanged());
}
