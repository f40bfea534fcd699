import sage_averaging

project = "sage_averaging"
release = sage_averaging.__version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["_build"]
highlight_language = "text"
default_role = "math"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
html_show_copyright = False
html_theme_options = {"page_width": "1060px", "description": "Higher-order averaging for SageMath"}
