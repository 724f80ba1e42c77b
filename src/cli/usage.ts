export const USAGE = String.raw`Merges sorted SAM, BAM and CRAM files, and sets their read groups.

Usage:
  mergeBam -o OUT FILE...                                     Merge files
  mergeBam -o OUT --list TABLE                                Merge, with a read group for each file
  mergeBam -o OUT --readGroup '@RG\tID:x\tSM:y' FILE...       Put all reads in one read group
  mergeBam -o OUT --sample NAME FILE...                       Rename the sample
  mergeBam -o OUT --mode flowcell-lane --sample NAME FILE...  Rebuild read groups from read names
  mergeBam --mode flowcell-lane --config TABLE --outDir DIR   Do the same for a cohort
  mergeBam --mode inspect FILE...                             Find read group problems`;
