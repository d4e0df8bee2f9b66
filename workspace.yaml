# FJSP_DATA and FJSP_OUT name the folders; they default to data and out.
load_from:
  - python_module:
      module_name: fjsp_pipeline.definitions
