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
smartquotes = False  # primes are derivatives
html_theme_options = {
    "description": "Higher-order averaging for SageMath",
    "page_width": "1280px",
    "sidebar_width": "300px",
    "body_max_width": "none",
}
