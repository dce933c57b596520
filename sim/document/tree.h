/* Building Jansson trees. A tree that memory was too short for is NULL, and stays so. */
#ifndef DOCUMENT_TREE_H
#define DOCUMENT_TREE_H

#include <jansson.h>

#include "apdu/bytes.h"

/* These take `value`. */
void tree_put(json_t **map, const char *key, json_t *value);
void tree_append(json_t **list, json_t *value);
/* Leaves out a list or a map that is empty. */
void tree_put_any(json_t **map, const char *key, json_t *collection);

json_t *tree_hex(bytes_t bytes);
json_t *tree_hex_number(uint64_t number, size_t size);
/* As it is typed: its characters, or else hex */
json_t *tree_pin(bytes_t value);

#endif
