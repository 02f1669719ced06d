/* The state of a payload, in a form that processes can share without a lock. Every bit pattern is
 * a state, and no function here loops without bound, so a peer that dies or scribbles on a cell
 * can only make the payload read signaled or unsignaled. A zeroed cell is unsignaled. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* The serial number of a signal operation on one payload. */
typedef uint32_t Ticket;

typedef enum CellState {
    CELL_UNSIGNALED,
    CELL_PENDING,
    CELL_SIGNALED,
} CellState;

enum {
    CELL_SLOTS = 64
};

/* Laid out alike in 32-bit and 64-bit processes. */
typedef struct Cell {
    /* For recent tickets: the process that will finish each, and the last one finished. */
    _Alignas(8) _Atomic(uint64_t) submitter[CELL_SLOTS];
    _Atomic(uint32_t) finished[CELL_SLOTS];
    _Atomic(uint32_t) word;     /* the newest ticket, and a CellState in the low bits */
    _Atomic(uint32_t) changes;  /* counts finished tickets: what sleepers watch */
    _Atomic(uint32_t) sleepers; /* how many went to sleep since the last wake */
} Cell;

/* Also gives the ticket that a wait begun now is for: the pending one, or else the next. */
CellState cell_read(Cell *cell, Ticket *awaited);

/* Makes the cell pending on a new ticket, which the process `submitter` must finish. */
Ticket cell_arm(Cell *cell, uint64_t submitter);

/* Signals the cell, unless it was reset or armed again since it issued `ticket`. */
void cell_finish(Cell *cell, Ticket ticket);
bool cell_finished(Cell *cell, Ticket ticket);

/* The process that owes `ticket`, or 0 if the ticket is finished or was never issued. */
uint64_t cell_debtor(Cell *cell, Ticket ticket);

void cell_reset(Cell *cell);

/* For a cell that nobody changes meanwhile. */
void cell_copy(Cell *to, Cell *from);
