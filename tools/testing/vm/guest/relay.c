// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs the command, and carries its streams and its status over a virtio port
 * that the command never sees. mddivm/channel.py is the other end.
 */
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "init.h"

#define PAYLOAD_BYTES	16384
#define GCOV_DIR	"/sys/kernel/debug/gcov"
#define GCOV_OPEN_DIRS	16
/* More than a pipe or a terminal holds unless it was enlarged. */
#define DRAIN_FRAMES	((1 << 20) / PAYLOAD_BYTES + 16)

enum frame_type {
	/* To the host */
	FRAME_STARTED = 'S',
	FRAME_STDOUT = '1',
	FRAME_STDERR = '2',
	FRAME_WANT_INPUT = 'W',	/* permits one FRAME_STDIN */
	FRAME_GCDA = 'G',	/* a path, a NUL and the next bytes of that file */
	FRAME_EXITED = 'X',	/* one byte: the status */
	/* From the host */
	FRAME_STDIN = '0',	/* empty at the end of the input */
	FRAME_WINDOW = 'T',	/* struct winsize */
};

struct frame {
	uint16_t type;
	uint16_t len;
	char payload[PAYLOAD_BYTES];
};

#define HEADER_BYTES offsetof(struct frame, payload)

static int streams[3];

/* Input that the command has yet to take. */
static struct frame input;
static size_t input_done;

static void send_frame(enum frame_type type, const void *payload, size_t len)
{
	struct frame frame = { .type = type, .len = len };

	if (len)
		memcpy(frame.payload, payload, len);
	port_write(&frame, HEADER_BYTES + len);
}

static void close_stream(int stream)
{
	close(streams[stream]);
	streams[stream] = -1;
}

static void receive_frame(void)
{
	struct frame frame;

	port_read(&frame, HEADER_BYTES);
	if (frame.len > PAYLOAD_BYTES) {
		errno = EMSGSIZE;
		die("reading from the host");
	}
	port_read(frame.payload, frame.len);

	if (frame.type == FRAME_WINDOW) {
		ioctl(streams[STDOUT_FILENO], TIOCSWINSZ, frame.payload);
	} else if (frame.len) {
		input = frame;
		input_done = 0;
	} else {
		close_stream(STDIN_FILENO);
	}
}

static void feed_input(void)
{
	ssize_t ret = write(streams[STDIN_FILENO], input.payload + input_done,
			    input.len - input_done);

	if (ret < 0) {
		if (errno != EAGAIN)
			close_stream(STDIN_FILENO);
		return;
	}
	input_done += ret;
	if (input_done == input.len)
		send_frame(FRAME_WANT_INPUT, NULL, 0);
}

/* Returns whether there was any. */
static bool forward_output(int stream)
{
	char buf[PAYLOAD_BYTES];
	ssize_t len;

	if (streams[stream] < 0)
		return false;
	len = read(streams[stream], buf, sizeof(buf));
	if (len > 0)
		send_frame(stream == STDOUT_FILENO ? FRAME_STDOUT : FRAME_STDERR, buf, len);
	else if (!len || errno != EAGAIN)
		close_stream(stream);
	return len > 0;
}

static pid_t fork_with_pipes(void)
{
	int theirs[3];
	pid_t pid;

	for (int i = 0; i < 3; i++) {
		int ends[2];

		if (pipe2(ends, O_CLOEXEC))
			die("pipe");
		streams[i] = ends[i == STDIN_FILENO];
		theirs[i] = ends[i != STDIN_FILENO];
	}
	pid = fork();
	if (!pid)
		setsid();
	for (int i = 0; i < 3; i++) {
		if (!pid)
			dup2(theirs[i], i);
		close(theirs[i]);
	}
	return pid;
}

static pid_t fork_with_terminal(void)
{
	pid_t pid = forkpty(&streams[STDOUT_FILENO], NULL, NULL, NULL);

	if (pid > 0) {
		streams[STDIN_FILENO] = dup(streams[STDOUT_FILENO]);
		streams[STDERR_FILENO] = -1;
	}
	return pid;
}

static noreturn void exec_command(char **argv)
{
	sigset_t none;
	int error;

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	execvp(argv[0], argv);
	error = errno;
	fprintf(stderr, "mddi-vm: cannot run '%s' in the guest: %s\n", argv[0],
		strerror(error));
	_exit(error == ENOENT ? 127 : 126);
}

/* Reaps orphans too. Returns the command's status as a shell would, or -1. */
static int reap(int signals, pid_t command)
{
	struct signalfd_siginfo info;
	int status;
	pid_t pid;

	if (read(signals, &info, sizeof(info)) < 0)
		die("signalfd");
	while ((pid = waitpid(-1, &status, WNOHANG)) > 0)
		if (pid == command)
			return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
	return -1;
}

static uint8_t relay(int signals, pid_t command)
{
	int status = -1;

	while (status < 0) {
		struct pollfd fds[] = {
			{ input_done < input.len ? streams[STDIN_FILENO] : -1, POLLOUT, 0 },
			{ streams[STDOUT_FILENO], POLLIN, 0 },
			{ streams[STDERR_FILENO], POLLIN, 0 },
			{ port_fd(), POLLIN, 0 },
			{ signals, POLLIN, 0 },
		};

		if (poll(fds, ARRAY_SIZE(fds), -1) < 0 && errno != EINTR)
			die("poll");
		if (fds[0].revents)
			feed_input();
		if (fds[1].revents)
			forward_output(STDOUT_FILENO);
		if (fds[2].revents)
			forward_output(STDERR_FILENO);
		while (port_has_input())
			receive_frame();
		if (fds[4].revents)
			status = reap(signals, command);
	}

	/* Background processes may keep the streams open, and keep writing. */
	for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++)
		for (int i = 0; i < DRAIN_FRAMES && forward_output(stream); i++)
			;
	return status;
}

static int send_gcda(const char *path, const struct stat *info, int type, struct FTW *walk)
{
	const char *name = path + strlen(GCOV_DIR);
	size_t name_bytes = strlen(name) + 1;
	char buf[PAYLOAD_BYTES];
	ssize_t len;
	int fd;

	(void)info;
	if (type != FTW_F || !strstr(path + walk->base, ".gcda"))
		return 0;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		die(path);
	memcpy(buf, name, name_bytes);
	while ((len = read(fd, buf + name_bytes, sizeof(buf) - name_bytes)) > 0)
		send_frame(FRAME_GCDA, buf, name_bytes + len);
	if (len < 0)
		die(path);
	return close(fd);
}

void run_command(char **argv, bool terminal)
{
	sigset_t mask;
	uint8_t status;
	int signals;
	pid_t pid;

	sigemptyset(&mask);
	sigaddset(&mask, SIGCHLD);
	sigprocmask(SIG_BLOCK, &mask, NULL);
	signals = signalfd(-1, &mask, SFD_CLOEXEC);
	if (signals < 0)
		die("signalfd");

	port_open();
	send_frame(FRAME_STARTED, NULL, 0);
	send_frame(FRAME_WANT_INPUT, NULL, 0);

	pid = terminal ? fork_with_terminal() : fork_with_pipes();
	if (pid < 0)
		die("fork");
	if (!pid)
		exec_command(argv);
	for (int i = 0; i < 3; i++)
		if (streams[i] >= 0)
			fcntl(streams[i], F_SETFL, O_NONBLOCK);

	status = relay(signals, pid);
	/* Only modules built for gcov have files here, which outlast an unload. */
	if (nftw(GCOV_DIR, send_gcda, GCOV_OPEN_DIRS, FTW_PHYS) && errno != ENOENT)
		die(GCOV_DIR);
	send_frame(FRAME_EXITED, &status, sizeof(status));
}
