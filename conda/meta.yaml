# The recipe in Bioconda's format. `npm run build:conda` converts it for rattler-build and builds it.
# To submit it, write the version here, replace `path` with the `url` and `sha256` of the published tarball, and add the
# project's address as `home` under `about`. Also add `samtools` to the `run` requirements: CRAM needs it, and it is
# left out here only because conda-forge does not have it. The package is `noarch`, but only Linux is tested, so say
# that in the submission.
{% set version = environ["npm_package_version"] %}

package:
  name: mergebam
  version: {{ version }}

source:
  path: ../mergebam-{{ version }}.tgz

build:
  number: 0
  noarch: generic
  run_exports:
    - {{ pin_subpackage("mergebam", max_pin="x") }}

requirements:
  run:
    - nodejs >=20

test:
  commands:
    - mergeBam --version
    - printf '@SQ\tSN:chr1\tLN:100\nr1\t0\tchr1\t9\t60\t4M\t*\t0\t0\tACGT\tFFFF\n' > a.sam
    - printf '@SQ\tSN:chr1\tLN:100\nr2\t0\tchr1\t5\t60\t4M\t*\t0\t0\tACGT\tFFFF\n' > b.sam
    - mergeBam --in a.sam --in b.sam --readGroup 'ID:lane1\tSM:S1' --out merged.bam --index --verify
    - grep 'Finished writing 2 records' merged.bam.log
    - grep '^Verified' merged.bam.log
    - rgMergeBam --version

about:
  license: MIT
  license_file: LICENSE
  summary: Merges, sorts and splits SAM, BAM and CRAM files, marks duplicates and repairs read groups. It replaces the mergeBam of bamUtil.
