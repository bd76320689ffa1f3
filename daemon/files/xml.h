/* Text in an XML file. */
#pragma once

#include <stdio.h>

/* For an element or an attribute. Bytes that XML forbids become '?'. */
void xml_put_text(FILE *stream, const char *text);
