#include "emulation/cell.h"

enum {
    STATE_MASK = 3,
    TICKET_STEP = 4,
    /* Only a peer that rewrites the cell without pause can use these up. */
    MAX_ATTEMPTS = 1000,
};

static Ticket ticket_of(uint32_t word)
{
    return word & ~(uint32_t)STATE_MASK;
}

static unsigned slot_of(Ticket ticket)
{
    return ticket / TICKET_STEP % CELL_SLOTS;
}

/* Tickets wrap around. */
static bool at_or_after(Ticket ticket, Ticket other)
{
    return ticket - other <= INT32_MAX;
}

CellState cell_read(Cell *cell, Ticket *awaited)
{
    uint32_t word = cell->word;
    CellState state = word & CELL_SIGNALED ? CELL_SIGNALED : (CellState)(word & CELL_PENDING);
    *awaited = ticket_of(word) + (state == CELL_UNSIGNALED ? TICKET_STEP : 0);
    return state;
}

Ticket cell_arm(Cell *cell, uint64_t submitter)
{
    uint32_t word = cell->word;
    Ticket ticket = 0;
    for (int i = 0; i < MAX_ATTEMPTS; i++) {
        ticket = ticket_of(word) + TICKET_STEP;
        cell->submitter[slot_of(ticket)] = submitter;
        if (atomic_compare_exchange_strong(&cell->word, &word, ticket | CELL_PENDING))
            break;
    }
    return ticket;
}

void cell_finish(Cell *cell, Ticket ticket)
{
    uint32_t pending = ticket | CELL_PENDING;
    atomic_compare_exchange_strong(&cell->word, &pending, ticket | CELL_SIGNALED);
    if (!cell_finished(cell, ticket))
        cell->finished[slot_of(ticket)] = ticket;
    cell->changes++;
}

bool cell_finished(Cell *cell, Ticket ticket)
{
    return at_or_after(cell->finished[slot_of(ticket)], ticket);
}

uint64_t cell_debtor(Cell *cell, Ticket ticket)
{
    bool issued = at_or_after(ticket_of(cell->word), ticket);
    return issued && !cell_finished(cell, ticket) ? cell->submitter[slot_of(ticket)] : 0;
}

void cell_reset(Cell *cell)
{
    cell->word &= ~(uint32_t)STATE_MASK;
}

void cell_copy(Cell *to, Cell *from)
{
    for (int i = 0; i < CELL_SLOTS; i++) {
        to->submitter[i] = from->submitter[i];
        to->finished[i] = from->finished[i];
    }
    to->word = from->word;
}
