# From the checkout: conda env create -f environment.yml
name: riskdash
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.8
  - charset-normalizer>=3.3
  - defusedxml>=0.7
  - holoviews>=1.21
  - matplotlib>=3.8
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - panel>=1.9
  - param>=2.3
  - platformdirs>=4
  - pyproj>=3.6
  - scipy>=1.15
  - threadpoolctl>=3.5
  - tomli-w>=1.0
  - xarray>=2024.10
  - pip
  - pip:
      - fastkml>=1.4
      - h5netcdf[h5py]>=1.7
      - pygmm>=0.8,<0.9
      - pyshp>=3.1
      - -e .[test]
