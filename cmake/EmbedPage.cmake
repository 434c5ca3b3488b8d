# Joins report/page's HTML, CSS and JavaScript into one C++ string. Run with -DFOLDER=... -DOUTPUT=... -P.
# The scripts become one module, so their imports go, and their top-level names must differ.
file(GLOB scripts ${FOLDER}/*.js)
list(REMOVE_ITEM scripts ${FOLDER}/main.js)
set(script "")
foreach(path ${scripts} ${FOLDER}/main.js)
  file(READ ${path} text)
  string(REGEX REPLACE "\nimport [^;]*;" "" text "\n${text}")
  string(APPEND script "${text}")
endforeach()

file(READ ${FOLDER}/page.css style)
file(READ ${FOLDER}/page.html page)
string(REPLACE "/* page.css */" "${style}" page "${page}")
string(REPLACE "/* main.js */" "${script}" page "${page}")
file(WRITE ${OUTPUT} "#include \"report/page/assets.hpp\"

std::string_view parley::page_template() { return R\"parley_page(${page})parley_page\"; }
")
