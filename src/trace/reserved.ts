/**
 * Names that mean something to a viewer, which then expects Chrome's own details with them. Some
 * make it refuse the whole file. They are those of DevTools' trace engine and of speedscope.
 */

const NAMES = `
  AbortPostTaskCallback, ActivateLayerTree, Animation, AnimationFrame,
  AnimationFrame::Presentation, AsyncTask, AuctionWorkletDoneWithProcess,
  AuctionWorkletRunningInProcess, BeginCommitCompositorFrame, BeginFrame, BeginMainThreadFrame,
  BeginRemoteFontLoad, BlinkGC.AtomicPhase, CancelAnimationFrame, CancelIdleCallback, Commit,
  CommitLoad, CompositeLayers, ComputeIntersections, ConsoleTime, CppGC.IncrementalSweep,
  CpuProfile, CpuProfiler::StartProfiling, DOMStats, Decode Image, Decode LazyPixelRef, DoDecrypt,
  DoDecryptReply, DoDigest, DoDigestReply, DoEncrypt, DoEncryptReply, DoSign, DoSignReply,
  DoVerify, DoVerifyReply, Draw LazyPixelRef, DrawFrame, DroppedFrame, EmbedderCallback,
  EvaluateScript, EventDispatch, EventTiming, FireAnimationFrame, FireIdleCallback,
  FrameCommittedInBrowser, FrameStartedLoading, FunctionCall, GCEvent, GPUTask, HandlePostMessage,
  HitTest, ImageDecodeTask, ImageUploadTask, InputHandlerProxy::HandleGestureFling::started,
  InputLatency::MouseMove, InputLatency::MouseWheel, InteractiveTime, InvalidateLayout, JSSample,
  JitCodeAdded, JitCodeMoved, LargeScriptCatchup, LargestImagePaint::Candidate,
  LargestTextPaint::Candidate, Layerize, Layout, LayoutImageUnsized, LayoutInvalidationTracking,
  LayoutShift, LazyPixelRef, LinkPreconnect, MajorGC, MarkDOMContent, MarkLoad, MetaCharsetCheck,
  MinorGC, ModuleEvaluated, NeedsBeginFrameChanged, Paint, PaintImage, PaintSetup,
  PaintTimingVisualizer::Viewport, ParseAuthorStyleSheet, ParseHTML, ParseMetaViewport,
  PipelineReporter, PrePaint, PreloadRenderBlockingStatusChange, Profile, ProfileCall,
  ProfileChunk, Program, RasterTask, Rasterize, RemoteFontLoaded,
  RenderFrameHostImpl::DidCommitSameDocumentNavigation, RenderFrameImpl::createChildFrame,
  RequestAnimationFrame, RequestIdleCallback, RequestMainThreadFrame, ResourceChangePriority,
  ResourceFinish, ResourceMarkAsCached, ResourceReceiveResponse, ResourceReceivedData,
  ResourceSendRequest, ResourceWillSendRequest, RunMicrotasks, RunPostTaskCallback, RunTask,
  SchedulePostMessage, SchedulePostTaskCallback, ScheduleStyleInvalidationTracking,
  ScheduleStyleRecalculation, Screenshot, ScriptCatchup, ScrollLayer, SelectorStats,
  SetLayerTreeId, SoftNavigationStart, StyleInvalidatorInvalidationTracking,
  StyleRecalcInvalidationTracking, SyntheticLayoutShift, SyntheticLayoutShiftCluster,
  SyntheticNetworkRequest, SyntheticSoftFirstContentfulPaint, SyntheticWebSocketConnection,
  TimeStamp, TimerFire, TimerInstall, TimerRemove, TracingSessionIdForWorker,
  TracingStartedInBrowser, TracingStartedInPage, UpdateCounters, UpdateLayer, UpdateLayerTree,
  UpdateLayoutTree, UserTiming, UserTiming::Measure, V8.CompileCode, V8.CompileModule,
  V8.CompileScript, V8.Execute, V8.FinalizeDeserialization, V8.OptimizeCode, V8Console::runTask,
  V8Sample, WebSocketCreate, WebSocketDestroy, WebSocketReceive,
  WebSocketReceiveHandshakeResponse, WebSocketSend, WebSocketSendHandshakeRequest, XHRLoad,
  XHRReadyStateChange, cc::DisplayItemList, cc::DisplayItemList:snapshot, cc::LayerTreeHostImpl,
  cc::Picture, domLoading, firstContentfulPaint, firstPaint, largestContentfulPaint::Candidate,
  largestContentfulPaint::CandidateForSoftNavigation, largestContentfulPaint::Invalidate,
  navigationStart, process_labels, process_name, process_sort_index, process_uptime_seconds,
  thread_name, thread_sort_index, v8.compile, v8.compileModule, v8.deserializeOnBackground,
  v8.evaluateModule, v8.parseOnBackground, v8.parseOnBackgroundParsing,
  v8.parseOnBackgroundWaiting, v8.produceCache, v8.produceModuleCache, v8.wasm.cachedModule,
  v8.wasm.compiledModule, v8.wasm.moduleCacheHit, v8.wasm.moduleCacheInvalid,
  v8.wasm.streamFromResponseCallback, v8::Debugger::AsyncTaskRun,
  v8::Debugger::AsyncTaskScheduled`;

const CATEGORY = /^(blink\.|devtools\.|disabled-by-default-|__metadata$)/;

let names: Set<string> | undefined;

export function isReservedName(name: string): boolean {
  names ??= new Set(NAMES.split(',').map((it) => it.trim()));
  return names.has(name) || name.endsWith('::UMA');
}

export const isReservedCategory = (category: string): boolean => CATEGORY.test(category);
