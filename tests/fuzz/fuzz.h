/* What the fuzz targets share. docs/development/fuzzing.md lists them. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <stdio.h>

#include "harness/harness.h"
#include "perso/personalise.h"

/* Each target defines this. */
void fuzz(bytes_t input);

/* fuzz.c */

__attribute__((noreturn)) void broken(const char *file, int line, const char *claim,
                                      const char *detail);
#define EXPECT_OR_SAY(claim, detail)                                                               \
    ((claim) ? (void)0 : broken(__FILE__, __LINE__, #claim, detail))
#define EXPECT(claim) EXPECT_OR_SAY(claim, "")

/* A refusal leaves one readable line. */
void expect_message(const struct vusim_error *error);

/* 0 if there is none left */
uint8_t take_byte(bytes_t *input);

/* Takes what precedes the next FE ED, or the end, into a block of just its size, so that the
 * sanitizer sees any step beyond it. The block that `part` had is freed. */
bool take_part(bytes_t *input, struct blob *part);

/* Picks inputs for a slow check, by a sum that the fuzzer has no way to aim at. */
bool is_one_in(unsigned count, bytes_t input);

/* For free(). It ends at the first NUL. */
char *text_of(bytes_t bytes);
FILE *stream_of_bytes(bytes_t bytes);
/* A stream that takes anything */
FILE *nowhere(void);

/* With the linker's --wrap=SYMBOL, calls of SYMBOL go to the first, and the second is the real one.
 */
#define STAND_IN(symbol) __asm__("__wrap_" #symbol)
#define ORIGINAL(symbol) __asm__("__real_" #symbol)

/* folder.c: the process's private folder. While an input runs, no file outside it can be opened. */

struct file_name {
    char text[256];
};

void folder_open(void);
void folder_fence(bool is_up);
struct file_name folder_path(const char *name);
struct file_name folder_write(const char *name, bytes_t content);

/* cards.c */

/* This card has keys, a load file, and an instance of the notepad with the TAR C00001. */
#define GP_CARD_PROFILE SOURCE_ROOT "/tests/unit/failure/gp.yaml"

struct sample {
    const char *profile;
    const char *settings[12]; /* NULL ends them. */
    bool has_notepad;         /* The module of examples/applet/notepad.c is added. */
    vusim_card *card;
    vusim_snapshot *as_new;
};

/* The sample keeps the card. */
vusim_card *card_as_new(struct sample *sample);
/* That of one of the usual samples, by any byte */
vusim_card *sample_card(uint8_t number);
/* As card_make, but without reading the catalogue each time */
vusim_card *quick_card(struct recipe recipe, struct vusim_error *error);

/* A harness whose events go through each kind of trace */
struct harness traced_harness(vusim_card *card);
/* Sends a command, whose response must end in a status word. */
bytes_t exchange_as(struct harness *harness, enum terminal_kind terminal, bytes_t command);
bytes_t exchange(struct harness *harness, bytes_t command); /* as the reader */
void verify_codes(struct harness *harness);

/* invariants.c */

/* Returns a number that changes with each write to a file or an object. */
uintptr_t fingerprint(const struct fs *fs);
/* The registry is valid, each instance has its load file, and no object outlives its instance. */
void expect_sound_registry(const vusim_card *card);
/* Does what a handset would: reads each file, and authenticates. */
void use_card(vusim_card *card);
/* Does what ls, show, check and export do. */
void inspect_card(const vusim_card *card);
/* Its card file and its export each give the same card again. */
void expect_card_to_last(const vusim_card *card);
/* It is refused with a message, or gives a card that works and lasts. The last is slow, and so
 * is checked on a large card only if asked for. */
void try_recipe(struct recipe recipe, bool checks_lasting);

#endif
