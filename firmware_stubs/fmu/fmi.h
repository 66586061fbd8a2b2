/* What passes between an FMI 2.0 importer and an FMU. A Real is a double; an Integer and a Boolean
 * are each an int. */
#ifndef FMI_H
#define FMI_H

#include <stddef.h>

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

/* The standard fixes these numbers. */
typedef enum { STATUS_OK = 0, STATUS_ERROR = 3 } status_t;
enum { CO_SIMULATION = 1 };

typedef unsigned int reference_t; /* here, a variable's index */

typedef struct {
    void (*log)(void *context, const char *instance, status_t status, const char *category,
                const char *format, ...);
    void (*unused[3])(void); /* two for memory, and one for steps that end later */
    void *context;
} importer_t;

typedef struct instance instance_t;

/* Tells the importer the cause, and returns STATUS_ERROR. */
status_t refuse(const instance_t *instance, const char *cause);

#endif
