export { FfmpegError } from './node/ffmpeg.js';
export { checkVideoSink, videoFileSink } from './node/video-sink.js';
export type { VideoFileSink } from './node/video-sink.js';
export { videoFileSource } from './node/video-source.js';
export type { VideoFileOptions } from './node/video-source.js';
