# Three conda packages: the program, and its packages for Python and for R. From the root of a checkout:
#   rattler-build build --recipe packaging/conda --channel conda-forge --output-dir build-conda
context:
  version: 1.2.0

recipe:
  name: synthctl
  version: ${{ version }}

source:
  path: ../..

outputs:
  - package:
      name: synthctl
    build:
      script:
        - cmake -S . -B build -G Ninja ${CMAKE_ARGS} -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib -DSYNTHCTL_STATIC=OFF
        - cmake --build build --parallel "$CPU_COUNT"
        - cmake --install build --strip
        - packaging/offer-source.sh "$PREFIX/share/doc/synthctl"
    requirements:
      build:
        - ${{ compiler('cxx') }}
        - ${{ stdlib('c') }}
        - cmake
        - ninja
      host:
        - cli11
        - eigen 3.4.*
        - expat
        - fmt
        - glpk
        - gmp
        - libboost-headers
        - libutf8proc
        - minizip >=4.1
        - nlohmann_json
        - nlopt
        - readstat
        - zlib
      run:
        - readstat
      ignore_run_exports:
        by_name:
          - fmt  # only its headers are used
    tests:
      - script:
          - synthctl run "$PREFIX/share/synthctl/configs/finland.json" --with placebo --certificate --require-optimal --out results
          - synthctl verify results/certificate.json
          - synthctl init "$PREFIX/share/synthctl/data/pwt91-extract.xlsx" --outcome rgdpna --treated Finland --start 1991

  - package:
      name: synthctl-python
    build:
      noarch: python
      script:
        - SYNTHCTL_PROGRAM=none $PYTHON -m pip install --no-deps --no-build-isolation ./bindings/python
    requirements:
      host:
        - python >=3.10
        - pip
      run:
        - python >=3.10
        - matplotlib-base >=3.6
        - pandas >=1.5
        - synthctl ==${{ version }}
    tests:
      - script:
          - python -m synthctl --version
          - >-
            python -c "import synthctl; synthctl.run(synthctl.penn(), unit='country', time='year',
            outcome='gdp_per_capita', treated='Finland', treatment_start=1991, incomplete_donors='drop',
            analyses='placebo').plot('placebo_gaps').savefig('placebo.png')"

  - package:
      name: r-synthctl
    build:
      noarch: generic
      script:
        - R CMD INSTALL --library="$PREFIX/lib/R/library" bindings/r
    requirements:
      host:
        - r-base
        - r-generics
        - r-ggplot2
        - r-jsonlite
        - r-processx
      run:
        - r-base
        - r-generics
        - r-ggplot2
        - r-jsonlite
        - r-processx
        - synthctl ==${{ version }}
    tests:
      - script:
          - Rscript -e 'example("plot.synthctl", package = "synthctl")'

about:
  summary: The synthetic control method, with a proved optimum
  license: GPL-3.0-or-later
  license_file: LICENSE
